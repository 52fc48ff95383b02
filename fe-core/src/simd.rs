//! SIMD lanes, and the choice of an instruction set at run time.
//!
//! Data lies in [`Batch`]es of eight cells on every machine. A register holds [`Lanes::WIDTH`] of
//! them, so code runs over the `LANES / WIDTH` parts of a batch in turn.

use bytemuck::{Pod, Zeroable};
use fearless_simd::{Level, Select, Simd, SimdBase, SimdFloat, SimdMask};
use std::fmt::{self, Debug};
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};
use std::sync::LazyLock;

/// The cells of one batch.
pub const LANES: usize = 8;

/// One number for each cell of a batch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Batch(pub [f64; LANES]);

impl Batch {
    /// The same number in every lane.
    pub const fn splat(value: f64) -> Self {
        Self([value; LANES])
    }
}

/// Starts to load the cache line at an address, which need not be valid.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch(address.cast(), _MM_HINT_T0);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// The instructions that assembly runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstructionSet {
    /// A plain loop over `f64`, on any machine.
    Scalar,
    /// Two lanes on 64-bit Arm.
    Neon,
    /// Four lanes on x86-64.
    Avx2,
    /// Eight lanes on x86-64.
    Avx512,
}

static LEVEL: LazyLock<Level> = LazyLock::new(Level::new);

impl InstructionSet {
    /// The sets that this processor has, the widest last.
    pub fn available() -> Vec<Self> {
        let all = [Self::Scalar, Self::Neon, Self::Avx2, Self::Avx512];
        all.into_iter().filter(|set| set.is_available()).collect()
    }

    /// The widest set that this processor has.
    pub fn best() -> Self {
        let mut wide = [Self::Avx512, Self::Avx2, Self::Neon].into_iter();
        wide.find(|set| set.is_available()).unwrap_or(Self::Scalar)
    }

    /// Whether this processor has the set.
    pub fn is_available(self) -> bool {
        match self {
            Self::Scalar => true,
            #[cfg(target_arch = "aarch64")]
            Self::Neon => LEVEL.as_neon().is_some(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => LEVEL.as_avx2().is_some(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => LEVEL.as_avx512().is_some(),
            _ => false,
        }
    }

    /// Runs `job` on these instructions, or on plain numbers if the processor lacks them.
    #[inline]
    pub(crate) fn run<J: Job>(self, job: J) -> J::Output {
        self.run_into(&mut [], |_| job)
    }

    /// Like [`run`](Self::run), for a job that writes to `results`.
    ///
    /// They are an argument of their own of the function that gets the instructions. Only so does
    /// the optimiser know that they overlap no input, and lift loads, and all that follows from
    /// them, out of loops.
    #[inline]
    pub(crate) fn run_into<'a, J: Job>(
        self,
        results: &'a mut [Batch],
        job: impl FnOnce(&'a mut [Batch]) -> J,
    ) -> J::Output {
        macro_rules! try_set {
            ($set:ident, $token:ident, $features:literal) => {
                if self == Self::$set && LEVEL.$token().is_some() {
                    #[target_feature(enable = $features)]
                    fn enter<'a, J: Job>(
                        results: &'a mut [Batch],
                        job: impl FnOnce(&'a mut [Batch]) -> J,
                    ) -> J::Output {
                        job(results).run::<Pack<fearless_simd::$set>>()
                    }
                    // SAFETY: these are the features that fearless_simd's token stands for.
                    return unsafe { enter(results, job) };
                }
            };
        }
        #[cfg(target_arch = "x86_64")]
        try_set!(
            Avx512,
            as_avx512,
            "adx,aes,avx512bitalg,avx512bw,avx512cd,avx512dq,avx512f,avx512ifma,avx512vbmi,\
             avx512vbmi2,avx512vl,avx512vnni,avx512vpopcntdq,bmi1,bmi2,cmpxchg16b,fma,fxsr,gfni,\
             lzcnt,movbe,pclmulqdq,popcnt,rdrand,rdseed,sha,vaes,vpclmulqdq,xsave,xsavec,xsaveopt,\
             xsaves"
        );
        #[cfg(target_arch = "x86_64")]
        try_set!(
            Avx2,
            as_avx2,
            "avx2,bmi1,bmi2,cmpxchg16b,f16c,fma,fxsr,lzcnt,movbe,popcnt,xsave"
        );
        #[cfg(target_arch = "aarch64")]
        try_set!(Neon, as_neon, "neon");
        job(results).run::<f64>()
    }
}

/// Work that is compiled once for each instruction set.
///
/// Only code inlined into `run` gets the wide instructions, so `run` and whatever it calls with
/// `L` must be `#[inline(always)]`, closures too.
pub trait Job {
    /// The result.
    type Output;
    /// Does the work on registers of type `L`.
    fn run<L: Lanes>(self) -> Self::Output;
}

/// A register of numbers. Each method acts lane by lane, as that of `f64` with the same name.
#[allow(missing_docs)]
pub trait Lanes:
    Copy
    + Debug
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// The lanes of one register, a divisor of [`LANES`].
    const WIDTH: usize;
    /// One truth value for each lane.
    type Mask: Copy
        + BitAnd<Output = Self::Mask>
        + BitOr<Output = Self::Mask>
        + Not<Output = Self::Mask>;

    fn splat(value: f64) -> Self;
    /// Reads the `WIDTH` lanes that start at `part * WIDTH`.
    fn load(batch: &Batch, part: usize) -> Self;
    /// Writes the `WIDTH` lanes that start at `part * WIDTH`.
    fn store(self, batch: &mut Batch, part: usize);
    /// `self * factor + term`, fused where the instruction set can.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    fn floor(self) -> Self;
    fn less(self, other: Self) -> Self::Mask;
    fn equal(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    fn all(mask: Self::Mask) -> bool;
    /// Shifts the bit pattern of each lane to the left.
    fn shift_left(self, bits: u32) -> Self;
    /// Shifts the bit pattern of each lane to the right.
    fn shift_right(self, bits: u32) -> Self;
    /// The union of the bit pattern of each lane with that of `other`.
    fn or_bits(self, other: f64) -> Self;
}

impl Lanes for f64 {
    const WIDTH: usize = 1;
    type Mask = bool;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn load(batch: &Batch, part: usize) -> Self {
        batch.0[part % LANES]
    }
    #[inline(always)]
    fn store(self, batch: &mut Batch, part: usize) {
        batch.0[part % LANES] = self;
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }
    #[inline(always)]
    fn floor(self) -> Self {
        f64::floor(self)
    }
    #[inline(always)]
    fn less(self, other: Self) -> bool {
        self < other
    }
    #[inline(always)]
    fn equal(self, other: Self) -> bool {
        self == other
    }
    #[inline(always)]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }
    #[inline(always)]
    fn all(mask: bool) -> bool {
        mask
    }
    #[inline(always)]
    fn shift_left(self, bits: u32) -> Self {
        f64::from_bits(self.to_bits() << bits)
    }
    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        f64::from_bits(self.to_bits() >> bits)
    }
    #[inline(always)]
    fn or_bits(self, other: f64) -> Self {
        f64::from_bits(self.to_bits() | other.to_bits())
    }
}

/// An instruction set whose token can be made from nothing.
trait Detected: Simd {
    fn witness() -> Self;
}

macro_rules! detected {
    ($architecture:literal, $set:ident) => {
        #[cfg(target_arch = $architecture)]
        impl Detected for fearless_simd::$set {
            #[inline(always)]
            fn witness() -> Self {
                // SAFETY: only `Pack` calls this, and that private type is named in one place,
                // `InstructionSet::run_into`, after the processor was found to have the instructions.
                unsafe { Self::assume_supported() }
            }
        }
    };
}
detected!("x86_64", Avx512);
detected!("x86_64", Avx2);
detected!("aarch64", Neon);

/// The native register of an instruction set. Constants in a form become registers with no token
/// at hand, which is why this wraps fearless_simd's type.
#[derive(Clone, Copy)]
struct Pack<S: Simd>(S::f64s);

impl<S: Simd> Debug for Pack<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.as_slice().fmt(f)
    }
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd> $operator for Pack<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}
arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> Neg for Pack<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<S: Detected> Lanes for Pack<S> {
    const WIDTH: usize = <S::f64s as SimdBase<S>>::LEN;
    type Mask = S::mask64s;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(SimdBase::splat(S::witness(), value))
    }
    #[inline(always)]
    fn load(batch: &Batch, part: usize) -> Self {
        let first = part * Self::WIDTH % LANES;
        Self(SimdBase::from_slice(
            S::witness(),
            &batch.0[first..first + Self::WIDTH],
        ))
    }
    #[inline(always)]
    fn store(self, batch: &mut Batch, part: usize) {
        let first = part * Self::WIDTH % LANES;
        self.0.store_slice(&mut batch.0[first..first + Self::WIDTH]);
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(self.0.mul_add(factor.0, term.0))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
    #[inline(always)]
    fn floor(self) -> Self {
        Self(self.0.floor())
    }
    #[inline(always)]
    fn less(self, other: Self) -> Self::Mask {
        self.0.simd_lt(other.0)
    }
    #[inline(always)]
    fn equal(self, other: Self) -> Self::Mask {
        self.0.simd_eq(other.0)
    }
    #[inline(always)]
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
        Self(mask.select(yes.0, no.0))
    }
    #[inline(always)]
    fn all(mask: Self::Mask) -> bool {
        mask.all_true()
    }
    #[inline(always)]
    fn shift_left(self, bits: u32) -> Self {
        Self(SimdFloat::from_bits(self.0.to_bits() << bits))
    }
    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        Self(SimdFloat::from_bits(self.0.to_bits() >> bits))
    }
    #[inline(always)]
    fn or_bits(self, other: f64) -> Self {
        Self(SimdFloat::from_bits(
            self.0.to_bits() | Self::splat(other).0.to_bits(),
        ))
    }
}
