//! A whole block's parameters, poles and equations, gathered from its parts.

use super::blocks::dynamic::Dynamic;
use super::blocks::static_map::Static;
use super::formula::notation;
use super::{Block, Curve};
use crate::model::blocks::element::Element;
use crate::numeric::Matrix;
use crate::numeric::roots::Complex;

impl Block {
    /// The static maps and the blocks with a state, in the order of their states and parameters.
    pub fn leaves(&self) -> Vec<&Self> {
        match self {
            Self::Series(parts) | Self::Parallel(parts) | Self::Stack(parts) => {
                parts.iter().flat_map(Self::leaves).collect()
            }
            leaf => vec![leaf],
        }
    }

    pub(super) fn leaves_mut(&mut self) -> Vec<&mut Self> {
        match self {
            Self::Series(parts) | Self::Parallel(parts) | Self::Stack(parts) => {
                parts.iter_mut().flat_map(Self::leaves_mut).collect()
            }
            leaf => vec![leaf],
        }
    }

    fn element(&self) -> Option<&dyn Element> {
        match self {
            Self::Static(block) => Some(block.map()),
            Self::Dynamic(block) => Some(block.dynamics()),
            _ => None,
        }
    }

    fn elements_mut(&mut self) -> impl Iterator<Item = &mut dyn Element> {
        self.leaves_mut().into_iter().filter_map(|leaf| match leaf {
            Self::Static(block) => Some(block.element_mut()),
            Self::Dynamic(block) => Some(block.element_mut()),
            _ => None,
        })
    }

    pub fn parameters(&self) -> Vec<f64> {
        self.clone()
            .elements_mut()
            .flat_map(Element::parameters_mut)
            .map(|parameter| *parameter)
            .collect()
    }

    pub fn with_parameters(&self, values: &[f64]) -> Self {
        let mut block = self.clone();
        for (parameter, value) in block.elements_mut().flat_map(Element::parameters_mut).zip(values)
        {
            // A parameter that hit 0 or 1 exactly would turn into structure.
            *parameter = if super::program::is_free(*value) {
                *value
            } else {
                value * (1.0 + f64::EPSILON) + 1e-100
            };
        }
        block.elements_mut().for_each(Element::refresh);
        block
    }

    pub fn is_sound(&self) -> bool {
        self.leaves().into_iter().filter_map(Self::element).all(Element::is_sound)
    }

    pub fn poles(&self) -> Vec<Complex> {
        let poles = |leaf: &Self| {
            if let Self::Dynamic(block) = leaf { block.dynamics().poles() } else { Vec::new() }
        };
        self.leaves().into_iter().flat_map(poles).collect()
    }

    /// The magnitude of the slowest pole; 0 if there is none.
    pub fn spectral_radius(&self) -> f64 {
        self.poles().iter().map(|pole| pole.norm_sqr().sqrt()).fold(0.0, f64::max)
    }

    /// False if it integrates or is unstable.
    pub fn settles(&self) -> bool {
        self.spectral_radius() < 1.0 - super::ON_THE_CIRCLE
    }

    /// Whether a linear part grows by itself. A loop is not judged by where it is linearised.
    pub fn is_unstable(&self) -> bool {
        self.leaves()
            .into_iter()
            .any(|leaf| !leaf.has_loop() && leaf.spectral_radius() > 1.0 + super::ON_THE_CIRCLE)
    }

    /// Whether one of its filters is a plain integrator.
    pub fn integrates(&self) -> bool {
        self.leaves().into_iter().any(|leaf| match leaf {
            Self::Dynamic(Dynamic::Transfer(transfer)) => {
                transfer.rows.iter().flatten().any(super::Filter::is_integrator)
            }
            _ => false,
        })
    }

    /// The same with every backlash closed, as for a move that has taken up the play.
    pub(crate) fn without_play(&self) -> Self {
        let mut block = self.clone();
        for leaf in block.leaves_mut() {
            if let Self::Dynamic(Dynamic::Hysteresis(hysteresis)) = leaf {
                hysteresis.0.iter_mut().flatten().for_each(|play| play.width = 0.0);
            }
        }
        block
    }

    pub fn has_loop(&self) -> bool {
        self.leaves().iter().any(|leaf| matches!(leaf, Self::Dynamic(Dynamic::Feedback(_))))
    }

    /// A piecewise-linear curve goes on with its end pieces, so those must rest on more than a
    /// sample or two.
    pub fn extrapolates_tamely(&self) -> bool {
        /// The shortest end piece of a curve, as a share of the range of its knots.
        const SHORTEST_END: f64 = 0.01;
        self.clone().curves_mut().into_iter().all(|curve| match curve {
            Curve::PiecewiseLinear { knots, .. } => {
                let last = knots.len() - 1;
                let least = SHORTEST_END * (knots[knots.len() - 1] - knots[0]);
                knots[1] - knots[0] >= least && knots[last] - knots[last - 1] >= least
            }
            _ => true,
        })
    }

    /// The curves that have parameters, those in a loop included.
    pub fn curves_mut(&mut self) -> Vec<&mut Curve> {
        let maps = self.leaves_mut().into_iter().flat_map(|leaf| match leaf {
            Self::Static(map) => std::slice::from_mut(map),
            Self::Dynamic(Dynamic::Feedback(feedback)) => &mut feedback.maps[..],
            _ => &mut [],
        });
        let curves = maps.flat_map(|map| {
            if let Static::Elementwise(curves) = map { &mut curves.0[..] } else { &mut [] }
        });
        curves.filter(|curve| curve.has_parameters()).collect()
    }

    /// What each of [`Self::curves_mut`] is applied to during a run: one column for each.
    pub fn curve_arguments(&self, state: &[f64], inputs: &Matrix) -> Matrix {
        self.curves_during(state, inputs, Curve::has_parameters).1
    }

    /// The curves that `keep` accepts, and what each is applied to during a run.
    pub fn curves_during(
        &self,
        state: &[f64],
        inputs: &Matrix,
        keep: fn(&Curve) -> bool,
    ) -> (Vec<Curve>, Matrix) {
        let program = self.program();
        let kept = program.curves().filter(|(curve, _)| keep(curve));
        let (curves, arguments): (_, Vec<_>) =
            kept.map(|(curve, argument)| (curve.clone(), argument)).unzip();
        (curves, program.trace(&mut state.to_vec(), inputs, &arguments))
    }

    /// The block as lines of text. Inner signals are called v₁, v₂, …, counting on from `used`.
    pub fn equations(
        &self,
        inputs: &[String],
        outputs: &[String],
        used: &mut usize,
    ) -> Vec<String> {
        let fresh = |used: &mut usize, count: usize| -> Vec<String> {
            *used += count;
            (*used - count..*used).map(|i| notation::numbered("v", i)).collect()
        };
        let mut lines = Vec::new();
        match self {
            Self::Static(block) => return block.map().equations(inputs, outputs),
            Self::Dynamic(block) => return block.dynamics().equations(inputs, outputs),
            Self::Series(parts) => {
                let mut signals = inputs.to_vec();
                for (i, part) in parts.iter().enumerate() {
                    let next = if i + 1 == parts.len() {
                        outputs.to_vec()
                    } else {
                        fresh(used, part.outputs())
                    };
                    lines.extend(part.equations(&signals, &next, used));
                    signals = next;
                }
            }
            Self::Stack(parts) => {
                let mut rest = outputs;
                for part in parts {
                    lines.extend(part.equations(
                        inputs,
                        rest.split_off(..part.outputs()).unwrap_or_default(),
                        used,
                    ));
                }
            }
            Self::Parallel(parts) => {
                let branches: Vec<Vec<String>> =
                    parts.iter().map(|_| fresh(used, outputs.len())).collect();
                parts
                    .iter()
                    .zip(&branches)
                    .for_each(|(part, names)| lines.extend(part.equations(inputs, names, used)));
                let sum = |i: usize| {
                    branches.iter().map(|names| names[i].as_str()).collect::<Vec<_>>().join(" + ")
                };
                lines.extend(notation::assignments(outputs, (0..outputs.len()).map(sum)));
            }
        }
        lines
    }
}
