//! An error message in place of an abort when memory runs out.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Write};
use std::process;

/// The system's allocator, except that a refused request ends the process with a message and exit
/// status 1. A model can be within every limit on its size and still not fit the machine.
pub struct ExitWhenFull;

// SAFETY: every call is passed on to `System` unchanged, and so is its result unless that is null.
// Nothing unwinds.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for ExitWhenFull {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() { out_of_memory() } else { block }
}

/// Must not allocate. It keeps the lock on standard error, so only one thread reports and exits.
#[cold]
fn out_of_memory() -> ! {
    let mut stderr = io::stderr().lock();
    let _ =
        stderr.write_all(b"error: out of memory: the input needs more than this process may use\n");
    process::exit(1)
}
