//! Linear functionals over moving windows, one for each order of derivative or lag.

use blockid_core::model::split_delay;
use blockid_core::numeric::dot;

pub struct Transform {
    /// For each order, the weights of a smooth signal's samples, both ends of the window included.
    smooth: Vec<Vec<f64>>,
    /// The same for a held signal, whose window begins `lead` samples earlier.
    held: Vec<Vec<f64>>,
    lead: usize,
    /// Samples from one window to the next; not always a whole number.
    stride: f64,
}

impl Transform {
    /// Dⱼ g = (−1)ʲ ∫ w⁽ʲ⁾ g dt over `length` samples (an even number), with w = (1 − τ²)ⁿ and τ
    /// running from −1 to 1. By parts this is ∫ w g⁽ʲ⁾ dt, eq. (11), so no signal is differentiated
    /// and no initial state appears.
    pub fn integral(order: usize, length: usize, delay: f64, dt: f64) -> Self {
        let (whole, fraction) = split_delay(delay, dt);
        let half = length as f64 / 2.0;
        let tau = |sample: f64| (sample / half - 1.0).clamp(-1.0, 1.0);
        let weight = (0..order).fold(vec![1.0], |w, _| {
            (0..w.len() + 2)
                .map(|i| w.get(i).unwrap_or(&0.0) - i.checked_sub(2).map_or(0.0, |i| w[i]))
                .collect()
        });
        let mut antiderivative: Vec<f64> = [0.0]
            .into_iter()
            .chain(weight.iter().zip(1..).map(|(c, i)| c / f64::from(i)))
            .collect();

        let mut smooth = Vec::new();
        let mut held = Vec::new();
        let early = usize::from(fraction > 0.0);
        for j in 0..=order {
            let derivative: Vec<f64> =
                antiderivative.iter().zip(0..).skip(1).map(|(c, i)| c * f64::from(i)).collect();
            let scale = (-half * dt).powi(-(j as i32));
            let simpson =
                |i: usize| if i == 0 || i == length { 1.0 } else { 2.0 + 2.0 * (i % 2) as f64 };
            let at =
                |i: usize| scale * simpson(i) / (3.0 * half) * horner(&derivative, tau(i as f64));
            smooth.push((0..=length).map(at).collect());
            // A held signal is integrated exactly; a quadrature rule would shift it by half a
            // sample.
            let edge = |i: usize| horner(&antiderivative, tau(i as f64 - early as f64 + fraction));
            held.push((0..length + early).map(|i| scale * (edge(i + 1) - edge(i))).collect());
            antiderivative = derivative;
        }
        // Eq. (14): each window starts a tenth of its length after the last.
        Self { smooth, held, lead: whole + early, stride: (length as f64 / 10.0).max(1.0) }
    }

    /// Dⱼ g = g\[k − j\], at every sample.
    pub fn lags(order: usize, delay: usize) -> Self {
        let lag = |j: usize| (0..=order).map(|i| f64::from(i + j == order)).collect();
        let kernels: Vec<Vec<f64>> = (0..=order).map(lag).collect();
        Self { smooth: kernels.clone(), held: kernels, lead: delay, stride: 1.0 }
    }

    /// The first sample of each window that fits a record.
    pub fn windows(&self, samples: usize) -> impl Iterator<Item = usize> {
        let starts = (0..).map(|k| self.lead + (f64::from(k) * self.stride).round() as usize);
        starts.take_while(move |start| start + self.smooth[0].len() <= samples)
    }

    /// Dⱼ of an output-like signal, over every window of every record.
    pub fn of_smooth(&self, order: usize, records: &[Vec<f64>]) -> Vec<f64> {
        self.apply(&self.smooth[order], 0, records)
    }

    /// Dⱼ of an input-like signal after the delay.
    pub fn of_held(&self, order: usize, records: &[Vec<f64>]) -> Vec<f64> {
        self.apply(&self.held[order], self.lead, records)
    }

    fn apply(&self, kernel: &[f64], lead: usize, records: &[Vec<f64>]) -> Vec<f64> {
        let mut rows = Vec::new();
        for signal in records {
            rows.extend(
                self.windows(signal.len())
                    .map(|start| dot(kernel, &signal[start - lead..][..kernel.len()])),
            );
        }
        rows
    }
}

/// The polynomial with these coefficients, from the constant up.
pub fn horner(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, c| sum * x + c)
}

/// The same at each of `points`, in the order that lets the compiler use vector instructions.
pub fn horner_at(coefficients: &[f64], points: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0; points.len()];
    for c in coefficients.iter().rev() {
        sums.iter_mut().zip(points).for_each(|(sum, x)| *sum = *sum * x + c);
    }
    sums
}
