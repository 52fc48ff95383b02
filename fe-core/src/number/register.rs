//! Registers as numbers.

use super::elementary::{Binary, Elementary};
use super::{Number, Real, Source};
use crate::simd::{Batch, Lanes};
use fe_macros::inlined;
use num_complex::Complex64;

/// The lanes of a register, at the start of a batch.
#[inlined]
pub fn spill<L: Lanes>(x: L) -> Batch {
    let mut batch = Batch::default();
    x.store(&mut batch, 0);
    batch
}

/// Applies a function that has no vector form.
#[inlined]
pub fn by_lane<L: Lanes>(x: L, y: L, function: impl Fn(f64, f64) -> f64) -> L {
    let (mut x, y) = (spill(x), spill(y));
    for lane in 0..L::WIDTH {
        x.0[lane] = function(x.0[lane], y.0[lane]);
    }
    L::load(&x, 0)
}

#[inlined]
impl<L: Lanes> Number for L {
    type Mask = L::Mask;
    const SYMBOLIC: bool = false;
    const LAYERS: usize = 1;

    fn constant(value: f64) -> Self {
        L::splat(value)
    }
    fn read(source: Source<'_>, index: usize) -> Self {
        L::load(&source.value[index], source.part)
    }
    fn write(self, results: &mut [Batch], part: usize) {
        self.store(&mut results[0], part);
    }
    fn apply<F: Elementary>(self) -> Self {
        F::real(self)
    }
    fn combine<F: Binary>(self, other: Self) -> Self {
        by_lane(self, other, F::real)
    }
    fn truth(value: bool) -> L::Mask {
        L::splat(0.0).less(L::splat(f64::from(u8::from(value))))
    }
    fn is_less(self, other: Self) -> L::Mask {
        self.less(other)
    }
    fn is_equal(self, other: Self) -> L::Mask {
        self.equal(other)
    }
    fn choose(mask: L::Mask, yes: Self, no: Self) -> Self {
        L::select(mask, yes, no)
    }
}

#[inlined]
impl<L: Lanes> Real for L {
    fn in_parts(
        a: [Self; 2],
        b: [Self; 2],
        function: fn(Complex64, Complex64) -> Complex64,
    ) -> [Self; 2] {
        let (mut re, mut im) = (spill(a[0]), spill(a[1]));
        let (other_re, other_im) = (spill(b[0]), spill(b[1]));
        for lane in 0..L::WIDTH {
            // Adding zero turns -0 into +0, which keeps a negated real number above the branch cut.
            let a = Complex64::new(re.0[lane], im.0[lane] + 0.0);
            let z = function(a, Complex64::new(other_re.0[lane], other_im.0[lane]));
            (re.0[lane], im.0[lane]) = (z.re, z.im);
        }
        [L::load(&re, 0), L::load(&im, 0)]
    }
}
