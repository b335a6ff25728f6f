use crate::model::blocks::element::Element;
use crate::model::formula::notation;
use crate::model::program::{Lowering, Signal};
use crate::numeric::{Columns, Matrix};

/// y = W x + offset: a scaling, a mix of filter outputs, or a spatial basis.
#[derive(Debug, Clone)]
pub struct Affine {
    /// One row for each output.
    pub weights: Matrix,
    pub offset: Vec<f64>,
}

impl Affine {
    pub fn linear(weights: Matrix) -> Self {
        Self { offset: vec![0.0; weights.nrows()], weights }
    }

    /// Passes on `count` of `inputs` signals, from `first`.
    pub fn selection(inputs: usize, first: usize, count: usize) -> Self {
        Self::linear(Matrix::identity(inputs, inputs).rows(first, count).into())
    }

    pub fn shift(offset: Vec<f64>) -> Self {
        Self { weights: Matrix::identity(offset.len(), offset.len()), offset }
    }

    /// (x − centre) / span, for each signal.
    pub fn normalising(centre: &[f64], spans: &[f64]) -> Self {
        let weights =
            Matrix::from_fn(spans.len(), spans.len(), |i, j| f64::from(i == j) / spans[i]);
        Self {
            weights,
            offset: centre.iter().zip(spans).map(|(centre, span)| -centre / span).collect(),
        }
    }

    /// Takes `centre` to 0, and each column of `samples` into [−1, 1].
    pub fn scaling(centre: &[f64], samples: &Matrix) -> Self {
        let span =
            |j: usize| samples.col(j).iter().map(|x| (x - centre[j]).abs()).fold(0.0, f64::max);
        let spans = (0..centre.len()).map(span).map(|span| if span > 0.0 { span } else { 1.0 });
        Self::normalising(centre, &spans.collect::<Vec<_>>())
    }
}

impl Element for Affine {
    fn inputs(&self) -> usize {
        self.weights.ncols()
    }

    fn outputs(&self) -> usize {
        self.weights.nrows()
    }

    fn equations(&self, inputs: &[String], outputs: &[String]) -> Vec<String> {
        let row = |i: usize| {
            let terms = self.weights.row_vec(i).into_iter().zip(inputs.iter().cloned());
            notation::sum(terms.chain([(self.offset[i], String::new())]))
        };
        notation::assignments(outputs, (0..self.outputs()).map(row))
    }

    fn parameters_mut(&mut self) -> Vec<&mut f64> {
        crate::model::program::free(self.weights.iter_mut().chain(&mut self.offset))
    }

    fn lower(&self, lowering: &mut Lowering, inputs: &[Signal]) -> Vec<Signal> {
        let offset = Matrix::from_column_slice(self.outputs(), 1, &self.offset);
        lowering.products(&[(&self.weights, inputs), (&offset, &[Signal::ONE])])
    }
}
