//! Choosing the instruction set, and with it the width of a vector.

#[cfg(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64"))]
use fearless_simd::Level;
use fearless_simd::{Simd, SimdFloat};
use std::sync::LazyLock;

/// A way to run kernels: an instruction set, and the vectors to use with it.
pub(crate) trait Isa: Copy {
    /// The proof that the processor has the instructions.
    type Token: Simd;
    type F32: SimdFloat<Self::Token, Element = f32>;
    type F64: SimdFloat<Self::Token, Element = f64>;

    fn token(self) -> Self::Token;
}

/// The widest vectors that the instruction set has.
#[derive(Clone, Copy)]
pub(super) struct Native<S>(pub S);

impl<S: Simd> Isa for Native<S> {
    type Token = S;
    type F32 = S::f32s;
    type F64 = S::f64s;

    #[inline(always)]
    fn token(self) -> S {
        self.0
    }
}

/// Vectors of 512 bits, each made of several narrower ones. They are slow, but let any machine
/// test the kernels at the lane counts of AVX-512.
#[cfg(feature = "test-lanes")]
#[derive(Clone, Copy)]
pub(super) struct Wide<S>(pub S);

#[cfg(feature = "test-lanes")]
impl<S: Simd> Isa for Wide<S> {
    type Token = S;
    type F32 = fearless_simd::f32x16<S>;
    type F64 = fearless_simd::f64x8<S>;

    #[inline(always)]
    fn token(self) -> S {
        self.0
    }
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
type Baseline = fearless_simd::Sse2;
#[cfg(target_arch = "aarch64")]
type Baseline = fearless_simd::Neon;
#[cfg(not(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64")))]
type Baseline = fearless_simd::Fallback;

fn baseline() -> Baseline {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    return Level::new().as_sse2().expect("softmeans needs SSE2");
    #[cfg(target_arch = "aarch64")]
    return Level::new().as_neon().expect("softmeans needs NEON");
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64")))]
    return Baseline::new();
}

/// The ways that every kernel is compiled for.
#[derive(Clone, Copy)]
pub(super) enum Choice {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    Avx512(fearless_simd::Avx512),
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    Avx2(fearless_simd::Avx2),
    Baseline(Baseline),
    #[cfg(feature = "test-lanes")]
    Wide(Baseline),
}

pub(super) static CHOICE: LazyLock<Choice> =
    LazyLock::new(|| match std::env::var("SOFTMEANS_SIMD").as_deref() {
        Ok("baseline") => Choice::Baseline(baseline()),
        #[cfg(feature = "test-lanes")]
        Ok("wide") => Choice::Wide(baseline()),
        _ => best(),
    });

fn best() -> Choice {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(avx2) = Level::new().as_avx2() {
        return Level::new().as_avx512().map_or(Choice::Avx2(avx2), Choice::Avx512);
    }
    Choice::Baseline(baseline())
}

/// The name of the instruction set in use, such as `"avx2"` or `"neon"`.
///
/// It is the best one that the processor has, unless the environment variable `SOFTMEANS_SIMD` is
/// set when the first kernel runs: `baseline` selects the oldest. With the feature `test-lanes`,
/// `wide` builds 512-bit vectors from that.
pub fn instruction_set() -> String {
    let level = match *CHOICE {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Choice::Avx512(_) => "avx512",
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Choice::Avx2(_) => "avx2",
        #[cfg(feature = "test-lanes")]
        Choice::Wide(_) => "wide",
        _ if cfg!(any(target_arch = "x86", target_arch = "x86_64")) => "sse2",
        _ if cfg!(target_arch = "aarch64") => "neon",
        _ => "fallback",
    };
    level.into()
}

/// Runs a block with the chosen [`Isa`], which it names.
///
/// The block must not compute on vectors inside a closure or in a function that is not
/// `#[inline(always)]`: such code is compiled without the instruction set.
macro_rules! simd {
    (|$isa:ident| $body:expr) => {{
        use $crate::kernels::dispatch::{CHOICE, Choice, Native};
        match *CHOICE {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Choice::Avx512(token) => simd!(@with Native(token), $isa, $body),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Choice::Avx2(token) => simd!(@with Native(token), $isa, $body),
            Choice::Baseline(token) => simd!(@with Native(token), $isa, $body),
            #[cfg(feature = "test-lanes")]
            Choice::Wide(token) => simd!(@with $crate::kernels::dispatch::Wide(token), $isa, $body),
        }
    }};
    (@with $chosen:expr, $isa:ident, $body:expr) => {{
        let $isa = $crate::kernels::dispatch::opaque($chosen);
        fearless_simd::Simd::vectorize(
            $crate::kernels::dispatch::Isa::token($isa),
            #[inline(always)]
            || $body,
        )
    }};
}

/// Hides the type, so that a kernel cannot depend on one instruction set by accident.
#[inline(always)]
pub(super) fn opaque(isa: impl Isa) -> impl Isa {
    isa
}
