//! The paper prints no error values, so its claims are about orderings and trends.

use blockid_methods::ChannelSplit::Sequential;
use blockid_report::{Claim, OURS, Printed, ReportError, Results, Rule, Seeds, Statement};

use super::assessment::{
    BASIS, LEFT_OUT, NRMSE, ON_OTHER_PLANT, PARAMETER_ERROR_RATIO, SHUFFLED, other_sines_of,
};
use super::published::{CUBIC, INPUTS, nrmse_on};
use super::readings::Reading;
use super::rich_input::{
    self, ALL_CHANNELS, CONVERGENCE, DRIFTING, FRESH_RMSE, LENGTHS, ONE_CHANNEL,
};
use super::sensors::{self, BIASED, DOUBLINGS, KNEE, LIMIT, ONE_SHAPE, SWEEP};
use super::settings::{CHANNELS, Paper};
use super::trial::{AS_PUBLISHED, rmse_with};
use crate::harness::Scores;

type Judged = Result<Claim, ReportError>;
type Measured = Result<Seeds, ReportError>;

const NO_REACTION: &str = "The plant has no reaction, so it is linear and one channel suffices.";
const REPAIRS_THE_CUT: &str = "The sine leaves Φ of deficient rank, so Θ spreads even a linear response over all the powers. \
    Algorithm 1 then cuts Θ by the size of its entries and not by their effect on the output, and further channels repair that cut.";
const IGNORES_THE_INPUT: &str =
    "The model is a cubic in time at each point, which ignores the input.";
const NRMSE_IN_WORDS: &str =
    "Its rms error, in % of the temperature's standard deviation over time";

struct Judge<'a> {
    paper: &'a Paper,
    results: &'a Results,
    declared: Scores,
}

pub fn all(paper: &Paper, results: &Results) -> Result<Vec<Claim>, ReportError> {
    let declared = Scores::of(results, &paper.declared().name)?;
    let judge = Judge { paper, results, declared };
    let sources = &paper.case.sources;
    let claims = [
        judge.few_modes(),
        judge.models_well(),
        judge.error_falls(),
        judge.falls_reliably("tnae", sources.tnae, "positions"),
        judge.falls_reliably("snae", sources.snae, "instants"),
        judge.sensors_help(),
        judge.algorithms_agree(),
        judge.converges_over_samples(),
        judge.converges_over_sensors(),
        judge.parameter_error_falls(),
        judge.algorithms_agree_at_full_rank(),
        judge.error_falls_on_other_sines(),
        judge.error_falls_at_full_rank(),
        judge.predicts(INPUTS[1], "a slower sine"),
        judge.predicts(INPUTS[2], "random steps within the range of the training input"),
        judge.channels_are_needed(),
    ];
    claims.into_iter().map(|claim| Ok(claim?.digits(3))).collect()
}

pub fn printed(paper: &Paper, results: &Results) -> Result<Vec<Printed>, ReportError> {
    let knees = Scores::of(results, &paper.declared().name)?.values(SWEEP, KNEE)?;
    let quantity = "The sensors beyond which little is gained";
    Ok(vec![Printed::new(
        paper.case.sources.sensors,
        quantity,
        paper.case.printed_sensors as f64,
        knees,
    )])
}

/// The RMSE of three channels over that of one.
fn three_over_one(scores: &Scores) -> Measured {
    let error = |channels| scores.seeds(AS_PUBLISHED, &rmse_with(channels));
    error(CHANNELS)?.over(&error(1)?)
}

/// How far the sequential algorithm with so many channels is from Algorithm 1 with three, in %.
fn gap_of_algorithms(
    scores: &Scores,
    [sequential, simultaneous]: [&str; 2],
    channels: usize,
) -> Measured {
    let ratios = scores
        .seeds(sequential, &rmse_with(channels))?
        .over(&scores.seeds(simultaneous, &rmse_with(CHANNELS))?)?;
    Ok(ratios.map(|ratio| 100.0 * (ratio - 1.0).abs()))
}

/// The largest ratio of a measure to the one before it.
fn slowest_fall(scores: &Scores, case: &str, measures: &[String]) -> Measured {
    let ratio =
        |pair: &[String]| scores.seeds(case, &pair[1])?.over(&scores.seeds(case, &pair[0])?);
    Seeds::folded(measures.windows(2).map(ratio), f64::max)
}

impl Judge<'_> {
    /// A finding on the paper's own record.
    fn finding(
        &self,
        statement: Statement,
        measure: impl Fn(&Scores) -> Measured,
        (control, on_control): (&str, Measured),
    ) -> Judged {
        let claim = statement.finding(measure(&self.declared)?, control, on_control?);
        self.paper.other_readings().iter().try_fold(claim, |claim, Reading { name, .. }| {
            Ok(claim.also_under(name, measure(&Scores::of(self.results, name)?)?))
        })
    }

    /// A finding on what further channels gain, which a linear plant should not show under either
    /// reading of t.
    fn gain_of_channels(
        &self,
        statement: Statement,
        measure: impl Fn(&Scores) -> Measured,
    ) -> Judged {
        let [declared, other] = self
            .paper
            .linear_under_each_clock()
            .map(|x| measure(&Scores::of(self.results, &x.name)?));
        let control = format!("{NO_REACTION} Here {}.", self.paper.other_clock().name);
        let claim = self.finding(statement, measure, (NO_REACTION, declared))?;
        Ok(claim.or_control(&control, other?).explained(REPAIRS_THE_CUT))
    }

    fn with_steps(&self, reading: &Reading) -> Result<Scores, ReportError> {
        Scores::of(self.results, &self.paper.with_random_steps(reading))
    }

    /// A finding on records of random steps.
    fn finding_with_steps(
        &self,
        statement: Statement,
        measure: impl Fn(&Scores) -> Measured,
        (control, on_control): (&str, Measured),
    ) -> Judged {
        let declared = measure(&self.with_steps(&self.paper.declared())?)?;
        let claim = statement.finding(declared, control, on_control?);
        self.paper.readings_of_the_plant().iter().try_fold(claim, |claim, reading| {
            Ok(claim.also_under(&reading.name, measure(&self.with_steps(reading)?)?))
        })
    }

    fn few_modes(&self) -> Judged {
        let statement = Statement::new(
            "few-modes",
            self.paper.case.sources.basis,
            "A few Karhunen-Loève basis functions describe the temperature closely.",
            "What they leave out of the measurements, in % of their standard deviation over time.",
            Rule::CLOSE,
        );
        let control = "Each sensor's readings are shuffled in time, so that they share no shapes.";
        self.finding(
            statement,
            |scores| scores.seeds(BASIS, LEFT_OUT),
            (control, self.declared.seeds(SHUFFLED, LEFT_OUT)),
        )
    }

    fn models_well(&self) -> Judged {
        let statement = Statement::new(
            "models-well",
            self.paper.case.sources.prediction,
            "The 3-channel model follows the process closely.",
            &format!("{NRMSE_IN_WORDS}, on the training record as in the paper."),
            Rule::CLOSE,
        );
        let control = (IGNORES_THE_INPUT, self.declared.seeds(CUBIC, &nrmse_on(INPUTS[0])));
        self.finding(statement, |scores| scores.seeds(AS_PUBLISHED, NRMSE), control)
    }

    fn error_falls(&self) -> Judged {
        let statement = Statement::new(
            "error-falls",
            "Section 5",
            "Several channels model the process better than one.",
            "The training RMSE of three channels over that of one.",
            Rule::BETTER,
        );
        self.gain_of_channels(statement, three_over_one)
    }

    fn falls_reliably(&self, error: &str, source: &'static str, places: &str) -> Judged {
        let statement = Statement::new(
            &format!("{error}-falls"),
            source,
            &format!("{} is smaller with more channels.", error.to_uppercase()),
            &format!(
                "The % of {places} at which it falls both from one channel to two and from two to three."
            ),
            Rule::RELIABLY,
        );
        let share =
            |scores: &Scores| scores.seeds(AS_PUBLISHED, &format!("{error} ordered percent"));
        self.gain_of_channels(statement, share)
    }

    fn sensors_help(&self) -> Judged {
        let printed = self.paper.case.printed_sensors as f64;
        let fewest = self.paper.study.sensor_counts[0] as f64;
        let statement = Statement::new(
            "sensors-help",
            self.paper.case.sources.sensors,
            &format!("More sensors lower the error, but little is gained beyond {printed}."),
            &format!(
                "The fewest sensors, from {fewest} on, whose 3-channel RMSE the most sensors do not better."
            ),
            Rule::between(fewest + 1.0, printed),
        );
        let control = "The temperature is a parabola in x, which three sensors determine.";
        let control = (control, self.declared.seeds(ONE_SHAPE, KNEE));
        self.finding(statement.printed(printed), |scores| scores.seeds(SWEEP, KNEE), control)
    }

    fn algorithms_agree(&self) -> Judged {
        let statement = Statement::new(
            "algorithms-agree",
            "Section 4, Algorithm 1",
            "The channels can be found simultaneously, instead of one after the other.",
            "The gap between the 3-channel RMSEs of the two algorithms, in % of that of Algorithm 1. The claim is \
             general, so both plants are judged by the larger of their gaps, which is the rod's. The inverse in eq. (25) \
             does not exist there, and the solution of least norm stands in for it.",
            Rule::MATCHES,
        );
        let gap = |scores: &Scores, channels| {
            let plants = [[Sequential.name(), AS_PUBLISHED], ON_OTHER_PLANT];
            Seeds::folded(plants.map(|cases| gap_of_algorithms(scores, cases, channels)), f64::max)
        };
        let control = ("The sequential algorithm stops after one channel.", gap(&self.declared, 1));
        self.finding(statement, |scores| gap(scores, CHANNELS), control)
    }

    fn converges_over_samples(&self) -> Judged {
        let statement = Statement::new(
            "theorem2-converges",
            "Theorem 2",
            "The model settles as the record grows.",
            "The gap between the predictions of two models from independent records of random steps, over the gap with \
             half as many samples. It is the largest such ratio of three doublings, so it shows a trend and not a limit.",
            Rule::BETTER,
        );
        let gaps = LENGTHS.map(rich_input::gap_with);
        let control = (
            "The sensors drift as a random walk, which breaks Assumption 1.",
            slowest_fall(&self.with_steps(&self.paper.declared())?, DRIFTING, &gaps),
        );
        let claim = self.finding_with_steps(
            statement,
            |scores| slowest_fall(scores, CONVERGENCE, &gaps),
            control,
        )?;
        Ok(claim.explained("The shortest records barely determine the parameters, so at first the gap falls with any disturbance. \
             The two differ only in where they end, which the figure of both limits shows."))
    }

    fn converges_over_sensors(&self) -> Judged {
        let statement = Statement::new(
            "theorem2-sensors",
            "Theorem 2",
            "The model approaches the best one as the sensors grow in number.",
            "The gap to the model that the whole field gives without sensor noise, over the gap with half as many \
             sensors. It is the largest such ratio from 4 to 64 sensors, with all the channels.",
            Rule::BETTER,
        );
        let gaps = DOUBLINGS.map(sensors::gap_with);
        let control =
            ("Every sensor reads 1% too high.", slowest_fall(&self.declared, BIASED, &gaps));
        self.finding(statement, |scores| slowest_fall(scores, LIMIT, &gaps), control)
    }

    fn parameter_error_falls(&self) -> Judged {
        let statement = Statement::new(
            "theorem1-falls",
            "Theorem 1",
            "Each further channel lowers the error of the parameters, as it must for an SVD.",
            "The largest ratio of eq. (30) to its value with one channel less, up to three channels.",
            Rule::at_most(1.0).in_every_case(),
        );
        Ok(statement.check(self.declared.seeds(AS_PUBLISHED, PARAMETER_ERROR_RATIO)?))
    }

    fn algorithms_agree_at_full_rank(&self) -> Judged {
        let statement = Statement::new(
            "extra-algorithms-full-rank",
            OURS,
            "The two algorithms agree where the inverse in eq. (25) exists, as Lemma 1 implies.",
            "The gap between their 3-channel RMSEs on random steps, in whole % of that of Algorithm 1.",
            Rule::MATCHES.in_every_case(),
        );
        let scores = self.with_steps(&self.paper.declared())?;
        let gaps = gap_of_algorithms(&scores, [Sequential.name(), AS_PUBLISHED], CHANNELS)?;
        Ok(statement.check(gaps.map(f64::round)))
    }

    fn error_falls_on_other_sines(&self) -> Judged {
        let statement = Statement::new(
            "extra-other-sines",
            OURS,
            "Three channels also beat one when each seed has a sine of its own frequency and phase.",
            "The training RMSE of three channels over that of one.",
            Rule::BETTER,
        );
        let ratios = |reading| three_over_one(&Scores::of(self.results, other_sines_of(&reading))?);
        Ok(statement
            .finding(ratios(self.paper.declared())?, NO_REACTION, ratios(self.paper.linear())?)
            .explained(REPAIRS_THE_CUT))
    }

    fn error_falls_at_full_rank(&self) -> Judged {
        let statement = Statement::new(
            "extra-channels-full-rank",
            OURS,
            "Three channels also beat one on random steps, which determine all the parameters.",
            "The training RMSE of three channels over that of one.",
            Rule::BETTER,
        );
        let on_control = three_over_one(&self.with_steps(&self.paper.linear())?);
        let claim =
            self.finding_with_steps(statement, three_over_one, (NO_REACTION, on_control))?;
        Ok(claim.explained("So the rank is not the whole cause. Algorithm 1 cuts Θ by the size of its entries, and the powers are \
             so alike that this breaks the fit. On the linear plant one channel that is chosen by its effect comes near all four."))
    }

    fn predicts(&self, input: &str, in_words: &str) -> Judged {
        let statement = Statement::new(
            &format!("extra-{}", input.replace(' ', "-")),
            OURS,
            &format!(
                "The model from the paper's record closely predicts the response to {in_words}."
            ),
            &format!("{NRMSE_IN_WORDS}."),
            Rule::CLOSE,
        );
        let errors = |case| self.declared.seeds(case, &nrmse_on(input));
        Ok(statement.finding(errors(AS_PUBLISHED)?, IGNORES_THE_INPUT, errors(CUBIC)?))
    }

    fn channels_are_needed(&self) -> Judged {
        let statement = Statement::new(
            "channels-needed",
            OURS,
            "All the channels beat one, even if that one is chosen by its effect on the output.",
            "The RMSE of all the channels over that of the one. Both have a constant basis function, are fitted to \
             random steps, and are scored on a fresh input.",
            Rule::BETTER,
        );
        let ratios = |scores: &Scores| scores.ratio([ALL_CHANNELS, ONE_CHANNEL], FRESH_RMSE);
        let claim = self.finding_with_steps(
            statement,
            ratios,
            (NO_REACTION, ratios(&self.with_steps(&self.paper.linear())?)),
        )?;
        Ok(claim.explained("Our decomposition does not find the best single channel, which on that plant is the plain linear one."))
    }
}
