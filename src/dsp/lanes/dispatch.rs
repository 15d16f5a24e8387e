//! Runs a kernel with one instruction set or another. Each set that is offered compiles the kernel once more.

/// Runs a kernel with the best instruction set that a `Level` has.
#[cfg(not(all(debug_assertions, target_arch = "x86_64")))]
macro_rules! dispatch {
    ($level:expr, $simd:pat => $kernel:expr) => {
        fearless_simd::dispatch!($level, $simd => $kernel)
    };
}

/// A debug build offers only AVX2 beside the baseline, which halves the kernels that it compiles.
#[cfg(all(debug_assertions, target_arch = "x86_64"))]
macro_rules! dispatch {
    ($level:expr, $simd:pat => $kernel:expr) => {
        match $level.as_avx2() {
            Some(avx2) => {
                let $simd = avx2;
                fearless_simd::Simd::vectorize(avx2, #[inline(always)] || $kernel)
            }
            None => $crate::dsp::lanes::baseline!($simd => $kernel),
        }
    };
}
pub(crate) use dispatch;

/// Runs a kernel with what every processor has, for work that is not worth compiling twice.
#[cfg(target_arch = "x86_64")]
macro_rules! baseline {
    ($simd:pat => $kernel:expr) => {{
        let Some($simd) = fearless_simd::Level::baseline().as_sse2() else { unreachable!("x86-64 has SSE2") };
        $kernel
    }};
}

#[cfg(not(target_arch = "x86_64"))]
macro_rules! baseline {
    ($simd:pat => $kernel:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::baseline(), $simd => $kernel)
    };
}
pub(crate) use baseline;
