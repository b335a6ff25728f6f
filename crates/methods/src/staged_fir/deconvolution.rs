//! Solves the block convolution y = H ∗ v, eq. (15), by least squares. Filtering y by H⁻¹ would
//! diverge where H has a zero outside the unit circle, as in the paper's Example 1.

use blockid_core::numeric::normal_equations::solve_by_correction;
use blockid_core::numeric::{Matrix, dot};

/// One grid record. It must hold the whole response to its last point.
pub struct Visits {
    /// Each sample that is not at rest, in order, with the number of its grid point.
    pub points: Vec<(usize, usize)>,
    pub outputs: Matrix,
}

/// The inner signals of each of `count` grid points in turn. `None` if they are not determined.
pub fn deconvolve(taps: &[Matrix], records: &[Visits], count: usize) -> Option<Vec<f64>> {
    let size = taps[0].ncols();
    // The response to each inner signal, lag by lag and output by output. The columns of Φ in eq.
    // (14) are shifts of these, so ΦᵀΦ needs only their correlations.
    let responses: Vec<Vec<f64>> = (0..size)
        .map(|j| taps.iter().flat_map(|tap| tap.column(j).data.into_slice()).copied().collect())
        .collect();
    let correlation = |shift: usize| {
        Matrix::from_fn(size, size, |a, b| dot(&responses[a][shift * size..], &responses[b]))
    };
    let correlations: Vec<Matrix> = (0..taps.len()).map(correlation).collect();
    let mut gram = Matrix::zeros(count * size, count * size);
    for Visits { points, .. } in records {
        for (place, (k, first)) in points.iter().enumerate() {
            for (later, second) in points[place..].iter().take_while(|x| x.0 - k < taps.len()) {
                for (a, b) in (0..size * size).map(|entry| (entry / size, entry % size)) {
                    let i = first * size + a;
                    let j = second * size + b;
                    let overlap = correlations[later - k][(a, b)];
                    gram[(i, j)] += overlap;
                    if later > k {
                        gram[(j, i)] += overlap;
                    }
                }
            }
        }
    }

    let moments = |inner: &[f64]| {
        let mut moments = vec![0.0; count * size];
        for Visits { points, outputs } in records {
            let mut missed: Vec<f64> = outputs.transpose().data.into();
            let columns = || {
                points
                    .iter()
                    .flat_map(|(k, point)| (0..size).map(move |j| (k * size, point * size + j, j)))
            };
            for (start, unknown, j) in columns() {
                missed[start..]
                    .iter_mut()
                    .zip(&responses[j])
                    .for_each(|(y, h)| *y -= h * inner[unknown]);
            }
            for (start, unknown, j) in columns() {
                moments[unknown] += dot(&missed[start..], &responses[j]);
            }
        }
        moments
    };
    solve_by_correction(&gram, moments)
}
