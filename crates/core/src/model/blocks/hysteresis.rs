use crate::model::Curve;
use crate::model::blocks::element::{Dynamics, Element};
use crate::model::formula::notation::{assignments, number, sum};
use crate::model::program::{Lowering, Signal, Steady, Term, free};

/// Backlash: its output stands still until its input has crossed the gap, and is then pushed along
/// by it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Play {
    /// The width of the whole gap.
    pub width: f64,
    pub weight: f64,
}

/// For each signal, a weighted sum of plays: the Prandtl-Ishlinskii model (Brokate and Sprekels,
/// "Hysteresis and Phase Transitions", section 2.4). One play is a backlash, and one without a gap
/// passes its input on. The state is each play's last output.
#[derive(Debug, Clone)]
pub struct Hysteresis(pub Vec<Vec<Play>>);

impl Hysteresis {
    pub fn backlash(widths: &[f64]) -> Self {
        Self(widths.iter().map(|width| vec![Play { width: *width, weight: 1.0 }]).collect())
    }

    /// The widths, if it is one plain backlash on each signal.
    pub fn as_backlash(&self) -> Option<Vec<f64>> {
        let width = |plays: &Vec<Play>| {
            (plays.len() == 1 && plays[0].weight == 1.0).then(|| plays[0].width)
        };
        self.0.iter().map(width).collect()
    }

    /// Each play, after the number of its signal.
    fn plays(&self) -> impl Iterator<Item = (usize, &Play)> {
        self.0.iter().enumerate().flat_map(|(j, plays)| plays.iter().map(move |play| (j, play)))
    }
}

impl Dynamics for Hysteresis {
    fn states(&self) -> usize {
        self.plays().count()
    }
}

impl Element for Hysteresis {
    fn inputs(&self) -> usize {
        self.0.len()
    }

    fn outputs(&self) -> usize {
        self.0.len()
    }

    fn equations(&self, inputs: &[String], outputs: &[String]) -> Vec<String> {
        let formula = |(plays, x): (&Vec<Play>, &String)| {
            sum(plays.iter().map(|play| match play.width {
                0.0 => (play.weight, x.clone()),
                width => (play.weight, format!("backlash({x}; {})", number(width))),
            }))
        };
        assignments(outputs, self.0.iter().zip(inputs).map(formula))
    }

    fn parameters_mut(&mut self) -> Vec<&mut f64> {
        free(self.0.iter_mut().flatten().flat_map(|play| [&mut play.width, &mut play.weight]))
    }

    /// With d = u − x and half a gap of h, the next x is u + (|d − h| − |d + h|) / 2.
    fn lower(&self, lowering: &mut Lowering, inputs: &[Signal]) -> Vec<Signal> {
        let states = lowering.states(self.states());
        let mut next = Vec::new();
        let mut terms: Vec<Vec<Term>> = inputs.iter().map(|_| Vec::new()).collect();
        for ((j, play), held) in self.plays().zip(&states) {
            let half = lowering.term(0.5, play.width, Signal::ONE);
            let half = lowering.sum([half]);
            let [near, far] = [-1.0, 1.0].map(|side| {
                let gap = [(1.0, inputs[j]), (-1.0, *held), (side, half)];
                let gap = lowering.sum(gap.map(|(weight, signal)| Term::fixed(weight, signal)));
                Term::fixed(-0.5 * side, lowering.curve(&Curve::Magnitude, gap))
            });
            let output = lowering.sum([Term::fixed(1.0, inputs[j]), near, far]);
            terms[j].push(lowering.term(1.0, play.weight, output));
            next.push(output);
        }
        // Any place in the gap is steady. This takes the middle.
        lowering.carry(&next, Steady::At(self.plays().map(|(j, _)| inputs[j]).collect()));
        terms.into_iter().map(|terms| lowering.sum(terms)).collect()
    }

    fn is_sound(&self) -> bool {
        self.plays().all(|(_, play)| play.width >= 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Start;
    use crate::model::Block;
    use crate::numeric::from_columns;

    #[test]
    fn a_backlash_follows_only_across_its_gap() {
        let block = Block::from(Hysteresis::backlash(&[2.0]));
        let inputs = from_columns(&[[0.0, 0.5, 3.0, 2.0, 1.5, 0.0, 1.0, 4.0]]);
        let expected = [0.0, 0.0, 2.0, 2.0, 2.0, 1.0, 1.0, 3.0];
        assert_eq!(block.respond(&inputs, Start::Steady).as_slice(), expected);
    }
}
