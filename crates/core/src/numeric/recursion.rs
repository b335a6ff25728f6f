//! A rational filter's recursion, on one signal or on a batch of them.

use super::simd::Lanes;

/// Filters `signal` in place, in transposed direct form II. `b` and `a` have one entry more than
/// `state`.
#[inline(always)]
pub fn filter<T: Lanes>(b: &[f64], a: &[f64], state: &mut [T], signal: &mut [T]) {
    match state.len() {
        1 => in_registers::<T, 1>(b, a, state, signal),
        2 => in_registers::<T, 2>(b, a, state, signal),
        3 => in_registers::<T, 3>(b, a, state, signal),
        4 => in_registers::<T, 4>(b, a, state, signal),
        5 => in_registers::<T, 5>(b, a, state, signal),
        6 => in_registers::<T, 6>(b, a, state, signal),
        _ => direct_form(b, a, state, signal),
    }
}

#[inline(always)]
fn in_registers<T: Lanes, const N: usize>(b: &[f64], a: &[f64], state: &mut [T], signal: &mut [T]) {
    let mut local = [T::default(); N];
    local.copy_from_slice(state);
    direct_form(b, a, &mut local, signal);
    state.copy_from_slice(&local);
}

#[inline(always)]
fn direct_form<T: Lanes>(b: &[f64], a: &[f64], state: &mut [T], signal: &mut [T]) {
    let n = state.len();
    let (b, a) = (&b[..n + 1], &a[..n + 1]);
    for stretch in signal.chunks_mut(64) {
        for cell in stretch {
            let x = *cell;
            let y = if n > 0 { state[0] } else { T::default() }.plus(b[0], x);
            for i in 1..n + 1 {
                let later = if i < n { state[i] } else { T::default() };
                state[i - 1] = later.plus(b[i], x).plus(-a[i], y);
            }
            *cell = y;
        }
        for entry in state.iter_mut() {
            *entry = entry.flushed();
        }
    }
}

/// Filters by 1 / `a` in place. `signal` begins with the outputs before it, one for each pole. Each
/// sample waits for only one product of the last, so this is quicker than [`filter`].
#[inline(always)]
pub fn all_pole<T: Lanes>(a: &[f64], signal: &mut [T]) {
    let n = a.len() - 1;
    let Some(mut last) = n.checked_sub(1).map(|last| signal[last]) else { return };
    for k in n..signal.len() {
        let mut sum = signal[k];
        let earlier = &signal[k - n..k - 1];
        for (weight, y) in a[2..].iter().rev().zip(earlier) {
            sum = sum.plus(-weight, *y);
        }
        last = sum.plus(-a[1], last);
        signal[k] = last;
    }
    for y in signal.iter_mut().rev().take(n) {
        *y = y.flushed();
    }
}

#[cfg(test)]
mod tests {
    use super::super::simd::{Batch, widest};
    use super::*;
    use crate::numeric::math;

    #[test]
    fn every_order_and_width_follows_the_difference_equation() {
        let x: Vec<f64> = (0..150).map(|k| math::sin(f64::from(k * k))).collect();
        for n in 0..9 {
            let b: Vec<f64> = (0..=n).map(|i| 0.4 - 0.1 * i as f64).collect();
            let a: Vec<f64> = (0..=n).map(|i| (-0.4f64).powi(i as i32)).collect();
            let mut y = x.clone();
            let mut batches = x.iter().map(|x| Batch([*x; 8])).collect::<Vec<_>>();
            filter(&b, &a, &mut vec![0.0; n], &mut y);
            widest(|| filter(&b, &a, &mut vec![Batch::default(); n], &mut batches));
            for k in 0..x.len() {
                let balance: f64 = (0..=n.min(k)).map(|i| a[i] * y[k - i] - b[i] * x[k - i]).sum();
                assert!(balance.abs() < 1e-14 && batches[k].0 == [y[k]; 8]);
            }
            let mut z = [&vec![0.0; n][..], &x].concat();
            all_pole(&a, &mut z);
            for k in 0..x.len() {
                let balance: f64 = (0..=n).map(|i| a[i] * z[n + k - i]).sum();
                assert!((balance - x[k]).abs() < 1e-14);
            }
        }
    }
}
