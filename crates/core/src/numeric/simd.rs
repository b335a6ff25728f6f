//! Eight numbers that are worked on together, with the widest instructions that the CPU has.
//!
//! No multiplication is fused with an addition and no sum is reordered, so every CPU gives the same
//! bits.

pub const WIDTH: usize = 8;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[repr(align(64))]
pub struct Batch(pub [f64; WIDTH]);

impl Batch {
    /// self + weights × other, lane by lane.
    #[inline(always)]
    pub fn plus_each(mut self, weights: Self, other: Self) -> Self {
        for lane in 0..WIDTH {
            self.0[lane] += weights.0[lane] * other.0[lane];
        }
        self
    }
}

/// One number, or a batch of independent ones.
pub trait Lanes: Copy + Default {
    /// self + weight × other
    fn plus(self, weight: f64, other: Self) -> Self;

    /// With zero for whatever is decaying towards the denormal numbers, which are very slow.
    fn flushed(self) -> Self;
}

impl Lanes for f64 {
    #[inline(always)]
    fn plus(self, weight: f64, other: Self) -> Self {
        self + weight * other
    }

    #[inline(always)]
    fn flushed(self) -> Self {
        if self.abs() < 1e-100 { 0.0 } else { self }
    }
}

impl<const N: usize> Lanes for [f64; N]
where
    Self: Default,
{
    #[inline(always)]
    fn plus(mut self, weight: f64, other: Self) -> Self {
        for lane in 0..N {
            self[lane] += weight * other[lane];
        }
        self
    }

    #[inline(always)]
    fn flushed(mut self) -> Self {
        for lane in &mut self {
            *lane = lane.flushed();
        }
        self
    }
}

impl Lanes for Batch {
    #[inline(always)]
    fn plus(self, weight: f64, other: Self) -> Self {
        Self(self.0.plus(weight, other.0))
    }

    #[inline(always)]
    fn flushed(self) -> Self {
        Self(self.0.flushed())
    }
}

/// Whether this CPU gives the bits that are stored in `results/`, as every x86-64 one with AVX2
/// does.
pub fn rounds_as_the_reference() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    #[cfg(not(target_arch = "x86_64"))]
    false
}

/// Compiles `work` for each instruction set, and runs the best. Only code inlined into it gains.
///
/// pulp would do this too, but its feature for AVX-512 would also widen faer's sums, and so change
/// their order.
#[inline(always)]
pub fn widest<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f")]
        fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        if is_x86_feature_detected!("avx512f") {
            // SAFETY: the CPU has just been found to have this feature.
            return unsafe { with_avx512(work) };
        }
        if is_x86_feature_detected!("avx2") {
            // SAFETY: likewise.
            return unsafe { with_avx2(work) };
        }
    }
    work()
}

/// Adds Σ left\[k\] right\[k\]ᵀ to an 8 × 8 block.
#[inline(always)]
pub fn add_outer_products(block: &mut [Batch; WIDTH], left: &[Batch], right: &[Batch]) {
    // Half the rows at a time, or their sums would not fit in the registers of AVX2.
    const HALF: usize = WIDTH / 2;
    for (half, rows) in block.as_chunks_mut::<HALF>().0.iter_mut().enumerate() {
        let mut sums = *rows;
        for (left, right) in left.iter().zip(right) {
            for (sum, weight) in sums.iter_mut().zip(&left.0[half * HALF..]) {
                *sum = sum.plus(*weight, *right);
            }
        }
        *rows = sums;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::math;

    #[test]
    fn outer_products_match_plain_sums_to_the_bit() {
        let batch = |k: usize| Batch(std::array::from_fn(|i| math::sin((7 * k + i * i) as f64)));
        let (left, right): (Vec<_>, Vec<_>) = (0..37).map(|k| (batch(k), batch(k + 50))).unzip();
        let mut block = Default::default();
        widest(|| add_outer_products(&mut block, &left, &right));
        for (i, j) in (0..WIDTH * WIDTH).map(|cell| (cell / WIDTH, cell % WIDTH)) {
            let scalar_sum: f64 = left.iter().zip(&right).map(|(a, b)| a.0[i] * b.0[j]).sum();
            assert_eq!(block[i].0[j], scalar_sum);
        }
    }
}
