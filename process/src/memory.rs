//! The default memory limit, and the end of a process that runs out.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// A model can be within every limit on its size and still not fit the machine. Rust then says
/// which allocation failed and aborts; this turns the abort into exit status 1, with no core dump.
pub fn fail_when_memory_runs_out() {
    let always = Arc::new(AtomicBool::new(true));
    _ = signal_hook::flag::register_conditional_shutdown(signal_hook::consts::SIGABRT, 1, always);
}

/// Half of what the process may use, which leaves room for the model, the allocator's slack and
/// the rest of the machine. `None` where the system does not tell.
pub fn default_memory_limit() -> Option<usize> {
    available().map(|bytes| usize::try_from(bytes / 2).unwrap_or(usize::MAX))
}

#[cfg(target_os = "linux")]
fn available() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};

    let machine = rustix::system::sysinfo();
    let installed = machine.totalram as usize as u64 * u64::from(machine.mem_unit);
    let limits = [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
    limits.into_iter().chain([Some(installed), control_group_limit()]).flatten().min()
}

/// The least limit of the process's control group and those above it, as set by a container or a
/// batch system.
#[cfg(target_os = "linux")]
fn control_group_limit() -> Option<u64> {
    use std::path::Path;

    let groups = read_short(Path::new("/proc/self/cgroup"))?;
    let version_1 = groups.lines().find_map(|line| line.split_once(":memory:/"));
    let (root, group, file) = match version_1 {
        Some((_, group)) => ("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"),
        None => {
            let group = groups.lines().find_map(|line| line.strip_prefix("0::/"))?;
            ("/sys/fs/cgroup", group, "memory.max")
        }
    };
    let limit = |group| read_short(&Path::new(root).join(group).join(file));
    Path::new(group).ancestors().filter_map(|group| limit(group)?.trim().parse().ok()).min()
}

/// A file of the kernel's, in the one call that it needs: `read_to_string` makes up to six.
#[cfg(target_os = "linux")]
fn read_short(path: &std::path::Path) -> Option<String> {
    let mut buffer = [0; 4096];
    let length = std::io::Read::read(&mut std::fs::File::open(path).ok()?, &mut buffer).ok()?;
    String::from_utf8(buffer[..length].to_vec()).ok()
}

#[cfg(not(target_os = "linux"))]
fn available() -> Option<u64> {
    None
}
