//! What was measured for a claim, under one reading or on its control.

use blockid_core::numeric::stats::{extent, percentage};

use super::{Rule, Seeds, Spread, Verdict};

#[derive(Clone)]
pub struct Evidence {
    /// One for each seed, or one that sums them up. A seed whose fit failed has NaN.
    values: Vec<f64>,
    pub(super) seeds: usize,
    pub(super) failures: usize,
}

impl From<Vec<f64>> for Evidence {
    fn from(values: Vec<f64>) -> Self {
        let failures = values.iter().filter(|value| value.is_nan()).count();
        Self { seeds: values.len(), failures, values }
    }
}

impl From<Seeds> for Evidence {
    fn from(seeds: Seeds) -> Self {
        seeds.values().into()
    }
}

impl Evidence {
    /// One number that was computed from these seeds.
    pub fn summary(value: f64, of: &Seeds) -> Self {
        let of_seeds = Self::from(of.clone());
        Self { values: (of_seeds.seeds > 0).then_some(value).into_iter().collect(), ..of_seeds }
    }

    /// The % of the seeds that have 1, for yes.
    pub fn share(outcomes: &Seeds) -> Self {
        Self::summary(percentage(outcomes.values().iter().map(|x| *x == 1.0)), outcomes)
    }

    /// The number that the rule judges, in the place of the median, and the range of the seeds. A
    /// seed that failed counts against the claim.
    pub(super) fn spread(&self, rule: Rule) -> Spread {
        let or_worst = |value: &f64| if value.is_nan() { rule.worst() } else { *value };
        let values: Vec<f64> = self.values.iter().map(or_worst).collect();
        let spread = Spread::of(&values);
        if !rule.judges_the_worst || values.len() < 2 {
            return spread;
        }
        let (low, high) = extent(&values);
        Spread { median: if rule.worst() > 0.0 { high } else { low }, low, high }
    }

    pub(super) fn verdict(&self, rule: Rule) -> Verdict {
        match (self.seeds, rule.accepts(self.spread(rule).median)) {
            (0, _) => Verdict::NotCheckable,
            (_, true) => Verdict::Reproduced,
            (_, false) => Verdict::NotReproduced,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Verdict::*;
    use super::*;

    #[test]
    fn the_median_or_the_worst_case_is_judged_and_a_failed_seed_counts_against_the_claim() {
        let verdict = |rule, values: &[f64]| Evidence::from(values.to_vec()).verdict(rule);
        let rule = Rule::at_most(2.0);
        assert_eq!(verdict(rule, &[1.0, 9.0, 2.0]), Reproduced);
        assert_eq!(verdict(rule.in_every_case(), &[1.0, 9.0, 2.0]), NotReproduced);
        assert_eq!(verdict(Rule::at_least(2.0).in_every_case(), &[1.0, 9.0, 2.0]), NotReproduced);
        assert_eq!(verdict(rule, &[1.0, f64::NAN, 1.0]), Reproduced);
        assert_eq!(verdict(rule, &[1.0, f64::NAN, f64::NAN]), NotReproduced);
        assert_eq!(verdict(Rule::above(0.0), &[1.0, f64::NAN, f64::NAN]), NotReproduced);
        assert_eq!(verdict(rule, &[]), NotCheckable);
    }
}
