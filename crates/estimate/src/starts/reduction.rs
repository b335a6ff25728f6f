//! Fewer states for a stable linear model, by balancing it and letting the weakest states settle at
//! once (Liu and Anderson, "Singular perturbation approximation of balanced systems", International
//! Journal of Control, 1989). That keeps the steady gains.

use blockid_core::model::StateSpace;
use blockid_core::numeric::Matrix;
use blockid_core::numeric::least_squares::{Svd, cross_products, square_root};

/// A state whose Hankel singular value is below this share of the largest is rounding.
const NEGLIGIBLE: f64 = 1e-7;

/// A root of Σ (Aᵏ)ᵀ Cᵀ C Aᵏ. Each round doubles the terms that are summed.
fn gramian_root(a: &Matrix, c: &Matrix) -> Option<Matrix> {
    const MOST_ROUNDS: usize = 24;
    let mut sum = cross_products(c, c);
    let mut power = a.clone();
    for _ in 0..MOST_ROUNDS {
        if power.amax() < NEGLIGIBLE {
            return square_root(&sum);
        }
        sum += cross_products(&power, &cross_products(&sum, &power));
        power = cross_products(&power.transpose(), &power);
    }
    None
}

/// The system with at most `order` states. `None` if it is not stable, or has no response.
pub fn reduced(system: &StateSpace, order: usize) -> Option<StateSpace> {
    let StateSpace { a, b, c, d } = system;
    let seen = gramian_root(a, c)?;
    let reached = gramian_root(&a.transpose(), &b.transpose())?;
    let svd = Svd::new(&cross_products(&seen, &reached)).ok()?;
    let rank = Some(svd.rank(NEGLIGIBLE)).filter(|rank| *rank > 0)?;
    let scaled = |vectors: &Matrix| {
        Matrix::from_fn(vectors.nrows(), rank, |i, j| vectors[(i, j)] / svd.values[j].sqrt())
    };
    let into = (seen * scaled(&svd.u)).transpose();
    let from = reached * scaled(&svd.v);
    let (a, b, c) = (&into * a * &from, into * b, c * from);

    let kept = order.min(rank);
    let weak = rank.saturating_sub(order);
    let (mut own_a, mut own_b, mut own_c, mut own_d): (Matrix, Matrix, Matrix, _) = (
        a.view((0, 0), (kept, kept)).into(),
        b.rows(0, kept).into(),
        c.columns(0, kept).into(),
        d.clone(),
    );
    if weak > 0 {
        let settling =
            (Matrix::identity(weak, weak) - a.view((kept, kept), (weak, weak))).try_inverse()?;
        let by_states = &settling * a.view((kept, 0), (weak, kept));
        let by_inputs = &settling * b.rows(kept, weak);
        let on_states = a.view((0, kept), (kept, weak));
        let on_outputs = c.columns(kept, weak);
        own_a += on_states * &by_states;
        own_b += on_states * &by_inputs;
        own_c += on_outputs * by_states;
        own_d += on_outputs * by_inputs;
    }
    Some(StateSpace { a: own_a, b: own_b, c: own_c, d: own_d })
}

#[cfg(test)]
mod tests {
    use blockid_core::data::{Seed, Start};
    use blockid_core::model::Block;

    use super::*;

    /// A system of two inputs and two outputs. The inputs reach only the first `reached` of its six
    /// modes.
    fn system(seed: u64, reached: usize) -> StateSpace {
        let mut stream = Seed(seed).stream("system", 0);
        let poles = [0.98, 0.9, 0.7, 0.4, -0.3, 0.1];
        StateSpace {
            a: Matrix::from_fn(6, 6, |i, j| if i == j { poles[i] } else { 0.0 }),
            b: Matrix::from_fn(6, 2, |i, _| if i < reached { stream.gaussian() } else { 0.0 }),
            c: Matrix::from_fn(2, 6, |_, _| stream.gaussian()),
            d: Matrix::from_fn(2, 2, |_, _| stream.gaussian()),
        }
    }

    fn step_response(system: &StateSpace) -> Matrix {
        Block::from(system.clone())
            .respond(&Matrix::from_fn(2000, 2, |_, j| [1.0, -2.0][j]), Start::Rest)
    }

    #[test]
    fn states_that_no_input_reaches_go_without_a_trace() {
        for whole in (0..10).map(|seed| system(seed, 3)) {
            let small = reduced(&whole, 5).unwrap();
            assert_eq!(small.a.nrows(), 3);
            assert!((step_response(&small) - step_response(&whole)).amax() < 1e-6);
        }
    }

    #[test]
    fn fewer_states_keep_the_steady_gains_and_stay_stable() {
        for whole in (0..10).map(|seed| system(seed, 6)) {
            let small = reduced(&whole, 2).unwrap();
            assert!(Block::from(small.clone()).spectral_radius() < 1.0);
            assert!((step_response(&small) - step_response(&whole)).row(1999).amax() < 1e-4);
        }
    }

    #[test]
    fn an_unstable_model_is_refused() {
        let mut unstable = system(0, 6);
        unstable.a[(0, 0)] = 1.0;
        assert!(reduced(&unstable, 2).is_none());
    }
}
