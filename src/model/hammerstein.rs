//! Any block whose nonlinearities all come before its dynamics, seen as those two parts.

use super::dynamic::Dynamic;
use super::static_map::Static;
use super::{Affine, Block};
use crate::numeric::Matrix;

pub struct Hammerstein {
    /// From the inputs to the inner signals; it has no memory.
    pub nonlinearity: Block,
    /// From the inner signals to the outputs; linear but for an offset.
    pub dynamics: Block,
}

impl Block {
    /// `None` if a nonlinearity follows a linear block.
    pub fn as_hammerstein(&self) -> Option<Hammerstein> {
        let identity = |size| Block::from(Affine::linear(Matrix::identity(size, size)));
        match self {
            _ if self.is_affine() => {
                Some(Hammerstein { nonlinearity: identity(self.inputs()), dynamics: self.clone() })
            }
            Self::Series(parts) if self.states() > 0 => {
                let first = parts.iter().position(|part| part.states() > 0)?;
                let (before, after) = (&parts[..first], &parts[first + 1..]);
                let Hammerstein { nonlinearity, dynamics } = parts[first].as_hammerstein()?;
                after.iter().all(Self::is_affine).then(|| Hammerstein {
                    nonlinearity: Self::Series([before, &[nonlinearity]].concat()),
                    dynamics: after.iter().cloned().fold(dynamics, Self::then),
                })
            }
            Self::Parallel(parts) if self.states() > 0 => joined(parts, Self::Parallel),
            Self::Stack(parts) if self.states() > 0 => joined(parts, Self::Stack),
            Self::Dynamic(_) => None,
            _ => {
                Some(Hammerstein { nonlinearity: self.clone(), dynamics: identity(self.outputs()) })
            }
        }
    }

    fn is_affine(&self) -> bool {
        match self {
            Self::Static(block) => matches!(block, Static::Affine(_)),
            Self::Dynamic(block) => !matches!(block, Dynamic::Feedback(_)),
            Self::Series(parts) | Self::Parallel(parts) | Self::Stack(parts) => {
                parts.iter().all(Self::is_affine)
            }
        }
    }
}

/// Branches as one, whose inner signals are those of every branch.
fn joined(branches: &[Block], join: fn(Vec<Block>) -> Block) -> Option<Hammerstein> {
    let branches: Vec<Hammerstein> =
        branches.iter().map(Block::as_hammerstein).collect::<Option<_>>()?;
    let total = branches.iter().map(|branch| branch.dynamics.inputs()).sum();
    let (mut maps, mut paths, mut first) = (Vec::new(), Vec::new(), 0);
    for Hammerstein { nonlinearity, dynamics } in branches {
        let own = Affine::selection(total, first, dynamics.inputs());
        first += dynamics.inputs();
        maps.push(nonlinearity);
        paths.push(Block::from(own).then(dynamics));
    }
    Some(Hammerstein { nonlinearity: Block::Stack(maps), dynamics: join(paths) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Start;
    use crate::model::{Laguerre, Polynomial};

    fn lag(rate: f64) -> Block {
        Laguerre::continuous(1, rate, 1, 0.1).into()
    }

    #[test]
    fn parallel_channels_split_without_changing_their_response() {
        let curve = |coefficients: &[f64]| Block::from(Polynomial::on_each(1, coefficients));
        let branches = vec![curve(&[1.0, 2.0]).then(lag(1.0)), lag(3.0), curve(&[0.0, 0.0, 1.0])];
        let block = curve(&[2.0]).then(Block::Parallel(branches)).then(lag(2.0));
        let Hammerstein { nonlinearity, dynamics } = block.as_hammerstein().unwrap();
        assert!(nonlinearity.states() == 0 && dynamics.is_affine());
        let input = Matrix::from_fn(20, 1, |k, _| (k as f64).cos());
        let split = nonlinearity.then(dynamics).respond(&input, Start::Steady);
        assert!((split - block.respond(&input, Start::Steady)).amax() < 1e-12);
    }

    #[test]
    fn a_wiener_model_does_not_split() {
        assert!(lag(1.0).then(Polynomial::on_each(1, &[1.0, 1.0])).as_hammerstein().is_none());
    }
}
