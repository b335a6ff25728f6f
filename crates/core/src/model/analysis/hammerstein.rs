//! Any block whose nonlinearities all come before its dynamics, seen as those two parts.

use crate::model::blocks::dynamic::Dynamic;
use crate::model::blocks::static_map::Static;
use crate::model::{Affine, Block, Curve, Delay};
use crate::numeric::Matrix;

pub struct Hammerstein {
    /// The map from the inputs to the inner signals; it has no memory.
    pub nonlinearity: Block,
    /// The dynamics from the inner signals to the outputs, which are linear but for an offset.
    pub dynamics: Block,
}

fn identity(size: usize) -> Block {
    Affine::linear(Matrix::identity(size, size)).into()
}

fn after_delays(waiting: Vec<usize>, block: Block) -> Block {
    if waiting.iter().all(|samples| *samples == 0) {
        block
    } else {
        Block::from(Delay(waiting)).then(block)
    }
}

/// The delay that these have in common.
fn common(mut delays: impl Iterator<Item = usize>) -> Option<usize> {
    let first = delays.next().unwrap_or(0);
    delays.all(|other| other == first).then_some(first)
}

impl Block {
    /// `None` if a nonlinearity follows a linear block other than a delay, or combines signals of
    /// unequal delays.
    pub fn as_hammerstein(&self) -> Option<Hammerstein> {
        self.split(vec![0; self.inputs()])
    }

    /// Also for a map of several inputs with unequal delays, if the quicker ones are held back by
    /// the samples that this returns.
    pub fn as_aligned_hammerstein(&self) -> Option<(Hammerstein, Delay)> {
        let held_back = || {
            let Self::Dynamic(Dynamic::Delay(first_delay)) =
                self.leaves().into_iter().find(|leaf| leaf.states() > 0)?
            else {
                return None;
            };
            let longest =
                first_delay.0.iter().max().filter(|_| first_delay.0.len() == self.inputs())?;
            let waiting: Vec<usize> =
                first_delay.0.iter().map(|samples| longest - samples).collect();
            Some((self.split(waiting.clone())?, Delay(waiting)))
        };
        self.as_hammerstein().map(|parts| (parts, Delay(vec![0; self.inputs()]))).or_else(held_back)
    }

    /// The Hammerstein form for inputs that have waited so many samples. Those delays are moved
    /// behind the nonlinearity.
    fn split(&self, mut waiting: Vec<usize>) -> Option<Hammerstein> {
        match self {
            _ if self.is_affine() => Some(Hammerstein {
                nonlinearity: identity(self.inputs()),
                dynamics: after_delays(waiting, self.clone()),
            }),
            Self::Series(parts) if self.states() > 0 => {
                let mut before = vec![identity(self.inputs())];
                for (place, part) in parts.iter().enumerate() {
                    match (part, &parts[place + 1..]) {
                        _ if part.states() == 0 => {
                            waiting = part.passed_on(&waiting)?;
                            before.push(part.clone());
                        }
                        (_, after) if after.iter().all(Self::is_affine) => {
                            let Hammerstein { nonlinearity, dynamics } = part.split(waiting)?;
                            return Some(Hammerstein {
                                nonlinearity: Self::Series(
                                    [&before[1..], &[nonlinearity]].concat(),
                                ),
                                dynamics: after.iter().cloned().fold(dynamics, Self::then),
                            });
                        }
                        (Self::Dynamic(Dynamic::Delay(delay)), _) => {
                            waiting.iter_mut().zip(&delay.0).for_each(|(sum, more)| *sum += more)
                        }
                        _ => return None,
                    }
                }
                Some(Hammerstein {
                    nonlinearity: Self::Series(before),
                    dynamics: after_delays(waiting, identity(self.outputs())),
                })
            }
            Self::Parallel(parts) if self.states() > 0 => joined(parts, &waiting, Self::Parallel),
            Self::Stack(parts) if self.states() > 0 => joined(parts, &waiting, Self::Stack),
            Self::Dynamic(_) => None,
            _ => Some(Hammerstein {
                nonlinearity: self.clone(),
                dynamics: after_delays(self.passed_on(&waiting)?, identity(self.outputs())),
            }),
        }
    }

    /// The delays on the outputs of a block without memory that do what these do on its inputs.
    fn passed_on(&self, waiting: &[usize]) -> Option<Vec<usize>> {
        match self {
            Self::Static(Static::Elementwise(_)) | Self::Dynamic(Dynamic::Delay(_)) => {
                Some(waiting.into())
            }
            Self::Static(Static::Affine(Affine { weights, .. })) => {
                let of_row = |i| {
                    common(
                        (0..waiting.len()).filter(|j| weights[(i, *j)] != 0.0).map(|j| waiting[j]),
                    )
                };
                (0..weights.nrows()).map(of_row).collect()
            }
            Self::Series(parts) => {
                parts.iter().try_fold(waiting.to_vec(), |waiting, part| part.passed_on(&waiting))
            }
            Self::Stack(parts) => Some(
                parts
                    .iter()
                    .map(|part| part.passed_on(waiting))
                    .collect::<Option<Vec<_>>>()?
                    .concat(),
            ),
            _ => Some(vec![common(waiting.iter().copied())?; self.outputs()]),
        }
    }

    pub fn is_affine(&self) -> bool {
        let is_affine = |map: &Static| match map {
            Static::Elementwise(curves) => curves.0.iter().all(Curve::is_line),
            other => matches!(other, Static::Affine(_)),
        };
        self.leaves().into_iter().all(|leaf| match leaf {
            Self::Static(map) => is_affine(map),
            Self::Dynamic(Dynamic::Feedback(feedback)) => feedback.maps.iter().all(is_affine),
            Self::Dynamic(Dynamic::Hysteresis(_)) => false,
            _ => true,
        })
    }
}

/// Branches as one, whose inner signals are those of every branch.
fn joined(
    branches: &[Block],
    waiting: &[usize],
    join: fn(Vec<Block>) -> Block,
) -> Option<Hammerstein> {
    let branches: Vec<Hammerstein> =
        branches.iter().map(|branch| branch.split(waiting.into())).collect::<Option<_>>()?;
    let total = branches.iter().map(|branch| branch.dynamics.inputs()).sum();
    let mut maps = Vec::new();
    let mut paths = Vec::new();
    let mut first = 0;
    for Hammerstein { nonlinearity, dynamics } in branches {
        let selection = Affine::selection(total, first, dynamics.inputs());
        first += dynamics.inputs();
        maps.push(nonlinearity);
        paths.push(Block::from(selection).then(dynamics));
    }
    Some(Hammerstein { nonlinearity: Block::Stack(maps), dynamics: join(paths) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Start;
    use crate::model::{Laguerre, Polynomial};
    use crate::numeric::math;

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
        let input = Matrix::from_fn(20, 1, |k, _| math::cos(k as f64));
        let split = nonlinearity.then(dynamics).respond(&input, Start::Steady);
        assert!((split - block.respond(&input, Start::Steady)).amax() < 1e-12);
    }

    #[test]
    fn a_wiener_model_does_not_split() {
        assert!(lag(1.0).then(Polynomial::on_each(1, &[1.0, 1.0])).as_hammerstein().is_none());
    }
}
