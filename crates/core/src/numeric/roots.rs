//! Eigenvalues, and polynomials through their roots.

use super::Matrix;

pub type Complex = nalgebra::Complex<f64>;

/// NaN where the matrix is not finite.
pub fn eigenvalues(matrix: &Matrix) -> Vec<Complex> {
    let solvable = !matrix.is_empty() && matrix.norm_squared().is_finite();
    match solvable.then(|| super::factors::eigenvalues(matrix)).flatten() {
        Some([real, imaginary]) => {
            real.into_iter().zip(imaginary).map(|(re, im)| Complex::new(re, im)).collect()
        }
        None => vec![Complex::new(f64::NAN, 0.0); matrix.nrows()],
    }
}

/// The roots of c₀xⁿ + c₁xⁿ⁻¹ + … + cₙ.
pub fn roots(coefficients: &[f64]) -> Vec<Complex> {
    let n = coefficients.len().saturating_sub(1);
    eigenvalues(&Matrix::from_fn(n, n, |i, j| {
        if i == 0 { -coefficients[j + 1] / coefficients[0] } else { f64::from(i == j + 1) }
    }))
}

pub fn convolve(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; a.len() + b.len() - 1];
    for (i, a) in a.iter().enumerate() {
        product[i..].iter_mut().zip(b).for_each(|(sum, b)| *sum += a * b);
    }
    product
}

/// The monic real factor of each real root, and of each conjugate pair.
pub fn real_factors(roots: impl IntoIterator<Item = Complex>) -> Vec<Vec<f64>> {
    let factor = |root: Complex| {
        if root.im == 0.0 {
            vec![1.0, -root.re]
        } else {
            vec![1.0, -2.0 * root.re, root.norm_sqr()]
        }
    };
    roots.into_iter().filter(|root| root.im >= 0.0).map(factor).collect()
}

pub fn product<'a>(factors: impl IntoIterator<Item = &'a Vec<f64>>) -> Vec<f64> {
    factors.into_iter().fold(vec![1.0], |product, factor| convolve(&product, factor))
}
