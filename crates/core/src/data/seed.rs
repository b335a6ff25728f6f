use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// The root of all randomness in a run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Seed(pub u64);

impl Seed {
    /// The stream for one purpose and replicate. Streams are independent of each other, so a draw
    /// depends neither on the thread count nor on the order of work.
    pub fn stream(self, purpose: &str, replicate: usize) -> Stream {
        // FNV-1a, because the standard library's hash may change between versions of Rust.
        let hash = purpose.bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
        });
        let mut key = [0; 32];
        for (bytes, word) in key.chunks_mut(8).zip([self.0, hash, replicate as u64]) {
            bytes.copy_from_slice(&word.to_le_bytes());
        }
        Stream(ChaCha8Rng::from_seed(key))
    }
}

/// A reproducible sequence of random numbers.
#[derive(Debug)]
pub struct Stream(ChaCha8Rng);

impl Stream {
    /// As many of these values as there are, drawn with replacement.
    #[doc(hidden)]
    pub fn resampled(&mut self, values: &[f64]) -> Vec<f64> {
        let count = values.len();
        (0..count)
            .map(|_| values[(self.uniform(0.0, count as f64) as usize).min(count - 1)])
            .collect()
    }

    /// A uniform draw between `low` and `high`.
    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.random::<f64>()
    }

    /// A standard normal draw.
    pub fn gaussian(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    /// Puts the items in a random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        items.shuffle(&mut self.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seed_purpose_and_replicate_each_select_a_stream() {
        let draw = |seed, purpose, replicate| Seed(seed).stream(purpose, replicate).gaussian();
        assert_eq!(draw(1, "noise", 0), draw(1, "noise", 0));
        for other in [draw(2, "noise", 0), draw(1, "input", 0), draw(1, "noise", 1)] {
            assert_ne!(draw(1, "noise", 0), other);
        }
    }
}
