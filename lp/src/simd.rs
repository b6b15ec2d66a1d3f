//! Compiling a function once per instruction set, and choosing among them at run time.

/// Whatever the function calls must be `#[inline(always)]` to get the wider instructions too.
macro_rules! vectorised {
    ($(#[$doc:meta])* pub fn $name:ident($($arg:ident: $kind:ty),* $(,)?) $(-> $result:ty)? $body:block) => {
        $(#[$doc])*
        #[inline]
        #[allow(unsafe_code)]
        pub fn $name($($arg: $kind),*) $(-> $result)? {
            #[inline(always)]
            fn portable($($arg: $kind),*) $(-> $result)? $body
            #[cfg(target_arch = "x86_64")]
            {
                #[target_feature(enable = "avx512f,avx512vl,avx512dq,bmi1,popcnt")]
                fn avx512($($arg: $kind),*) $(-> $result)? { portable($($arg),*) }
                #[target_feature(enable = "avx2,bmi1,popcnt")]
                fn avx2($($arg: $kind),*) $(-> $result)? { portable($($arg),*) }
                match $crate::simd::instruction_set() {
                    // SAFETY: the processor has just been found to have these instructions.
                    $crate::simd::InstructionSet::Avx512 => return unsafe { avx512($($arg),*) },
                    // SAFETY: as above.
                    $crate::simd::InstructionSet::Avx2 => return unsafe { avx2($($arg),*) },
                    $crate::simd::InstructionSet::Portable => {}
                }
            }
            portable($($arg),*)
        }
    };
}
pub(crate) use vectorised;

#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub enum InstructionSet {
    Portable,
    Avx2,
    Avx512,
}

/// The widest set the processor has, or the narrower one named by `BREAKLINE_SIMD`.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn instruction_set() -> InstructionSet {
    use std::arch::is_x86_feature_detected as has;
    static CHOSEN: std::sync::LazyLock<InstructionSet> = std::sync::LazyLock::new(|| {
        let asked = std::env::var("BREAKLINE_SIMD").unwrap_or_default();
        if asked == "portable" || !(has!("avx2") && has!("bmi1") && has!("popcnt")) {
            InstructionSet::Portable
        } else if asked == "avx2" || !(has!("avx512f") && has!("avx512vl") && has!("avx512dq")) {
            InstructionSet::Avx2
        } else {
            InstructionSet::Avx512
        }
    });
    *CHOSEN
}
