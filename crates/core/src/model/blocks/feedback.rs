use super::static_map::Static;
use crate::model::blocks::element::{Dynamics, Element};
use crate::model::formula::notation;
use crate::model::program::{Lowering, Signal, Steady};
use crate::model::{Affine, Curve};
use crate::numeric::roots::{Complex, eigenvalues};

/// A linear system with static maps in a loop: a nonlinear LFR.
///
/// z = drive(x, u), w = maps(z), y = readout(x, u, w) and x⁺ = update(x, u, w). No z depends on w
/// at the same instant, so there is no algebraic loop. Nothing is lost by that: a scalar loop w =
/// f(z + d w) is just another function of z.
#[derive(Debug, Clone)]
pub struct Feedback {
    pub drive: Affine,
    pub maps: Vec<Static>,
    pub update: Affine,
    pub readout: Affine,
}

impl Feedback {
    /// As y\[k\] = f(y\[k − 1\], …, u\[k\], …), if its states are past inputs and outputs.
    fn difference_equations(&self, inputs: &[String], outputs: &[String]) -> Option<Vec<String>> {
        let picks = |affine: &Affine| -> Option<Vec<usize>> {
            let pick = |i: usize| {
                let row = affine.weights.row(i);
                row.iter()
                    .position(|x| *x == 1.0)
                    .filter(|_| row.norm_squared() == 1.0 && affine.offset[i] == 0.0)
            };
            (0..affine.outputs()).map(pick).collect()
        };
        let n = self.states();
        let present = [inputs, outputs].concat();
        let next = picks(&self.update)?;
        let [Static::Elementwise(limits), Static::Polynomial(polynomial)] = &self.maps[..] else {
            return None;
        };
        let is_clamp = |curve: &Curve| matches!(curve, Curve::Clamp { .. });
        if !picks(&self.readout)?.into_iter().eq(self.drive.inputs()..self.update.inputs())
            || !limits.0.iter().all(is_clamp)
        {
            return None;
        }
        let name = |signal: usize| {
            let sources = std::iter::successors(Some(signal), |signal| next.get(*signal).copied());
            let (lag, source) = sources.take(n + 1).enumerate().last()?;
            let name = present.get(source.checked_sub(n)?)?;
            Some(if lag == 0 { name.clone() } else { format!("{name}[k − {lag}]") })
        };
        let arguments: Vec<String> =
            picks(&self.drive)?.into_iter().map(name).collect::<Option<_>>()?;
        let note = "with the arguments held within the limits in the model file".to_owned();
        Some([polynomial.equations(&arguments, outputs), vec![note]].concat())
    }
}

impl Dynamics for Feedback {
    fn states(&self) -> usize {
        self.update.outputs()
    }

    /// The loop is linearised where a zero input takes it. In a fitted model that is the mean
    /// input.
    fn poles(&self) -> Vec<Complex> {
        let input = vec![0.0; self.inputs()];
        let program = self.program();
        let steady = program.steady_state(&input);
        eigenvalues(&program.tangent(&steady, &input, |slope| slope).system().a)
    }
}

impl Element for Feedback {
    fn inputs(&self) -> usize {
        self.drive.inputs() - self.states()
    }

    fn outputs(&self) -> usize {
        self.readout.outputs()
    }

    fn equations(&self, inputs: &[String], outputs: &[String]) -> Vec<String> {
        if let Some(lines) = self.difference_equations(inputs, outputs) {
            return lines;
        }
        let states = notation::signals("x", self.states());
        let (mut signals, mut stage) =
            ([&states, inputs].concat(), notation::signals("z", self.drive.outputs()));
        let mut lines = self.drive.equations(&signals, &stage);
        for (i, map) in self.maps.iter().enumerate() {
            let names = notation::signals(
                if i + 1 == self.maps.len() { "w" } else { "z′" },
                map.map().outputs(),
            );
            lines.extend(map.map().equations(&stage, &names));
            stage = names;
        }
        signals.extend(stage);
        let next: Vec<String> = states.iter().map(|x| format!("{x}[k + 1]")).collect();
        [lines, self.update.equations(&signals, &next), self.readout.equations(&signals, outputs)]
            .concat()
    }

    fn parameters_mut(&mut self) -> Vec<&mut f64> {
        let mut parameters = self.drive.parameters_mut();
        parameters.extend(self.maps.iter_mut().flat_map(|map| map.element_mut().parameters_mut()));
        parameters.extend(self.readout.parameters_mut());
        parameters.extend(self.update.parameters_mut());
        parameters
    }

    fn lower(&self, lowering: &mut Lowering, inputs: &[Signal]) -> Vec<Signal> {
        let states = lowering.states(self.states());
        let known = [&states, inputs].concat();
        let driven = self.drive.lower(lowering, &known);
        let looped =
            self.maps.iter().fold(driven, |signals, map| map.map().lower(lowering, &signals));
        let signals = [known, looped].concat();
        let outputs = self.readout.lower(lowering, &signals);
        let next = self.update.lower(lowering, &signals);
        lowering.carry(&next, Steady::Iterated);
        outputs
    }

    /// Stability depends on the input here, so only a simulation can tell.
    fn is_sound(&self) -> bool {
        self.maps.iter().all(|map| map.map().is_sound())
    }
}
