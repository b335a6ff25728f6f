//! The paper prints no error values, so its claims are about orderings and trends.

use blockid_methods::ChannelSplit::Sequential;
use blockid_report::{Claim, OURS, ReportError, Results, Rule, Seeds};

use super::readings::{AS_PUBLISHED, OTHER_SINES, rmse_with};
use super::rich_input::{
    self, ALL_CHANNELS, CONVERGENCE, FRESH_RMSE, LENGTHS, ONE_CHANNEL, gap_with,
};
use super::settings::{CHANNELS, Paper};
use crate::harness::Scores;

type Judged = Result<Claim, ReportError>;

struct Evidence<'a> {
    paper: &'a Paper,
    results: &'a Results,
    /// The scores of the main reading.
    main: Scores,
    rich: Scores,
}

pub fn all(paper: &Paper, results: &Results) -> Result<Vec<Claim>, ReportError> {
    let main = Scores::of(results, &paper.reading(paper.study.clock).name)?;
    let evidence =
        Evidence { paper, results, main, rich: Scores::of(results, rich_input::EXAMPLE)? };
    let sources = &paper.case.sources;
    let claims = [
        evidence.few_modes(),
        evidence.models_well(),
        evidence.error_falls(),
        evidence.falls_mostly("tnae", sources.tnae, "positions"),
        evidence.falls_mostly("snae", sources.snae, "instants"),
        evidence.sensors_help(),
        evidence.algorithms_agree(),
        evidence.converges(),
        evidence.error_falls_on_other_sines(),
        evidence.predicts("slower sine", "a slower sine"),
        evidence.predicts("staircase", "random steps within the range of the training input"),
        evidence.channels_are_needed(),
    ];
    claims.into_iter().map(|claim| Ok(claim?.digits(3))).collect()
}

fn gain_of_channels(scores: &Scores) -> Result<Seeds, ReportError> {
    scores
        .seeds(AS_PUBLISHED, &rmse_with(1))?
        .over(&scores.seeds(AS_PUBLISHED, &rmse_with(CHANNELS))?)
}

impl Evidence<'_> {
    /// The claim under each reading that has this measure.
    fn under_each(
        &self,
        claim: Claim,
        measure: &str,
        value: impl Fn(&Scores) -> Result<Seeds, ReportError>,
    ) -> Judged {
        let readings = Scores::each(self.results, measure)?;
        readings
            .iter()
            .try_fold(claim, |claim, (name, scores)| Ok(claim.under(name, value(scores)?)))
    }

    fn by_measure(&self, claim: Claim, measure: &str) -> Judged {
        self.under_each(claim, measure, |scores| scores.seeds(AS_PUBLISHED, measure))
    }

    fn few_modes(&self) -> Judged {
        let claim = Claim::new(
            "few-modes",
            self.paper.case.sources.basis,
            "A few Karhunen-Loève basis functions describe the temperature.",
            "What they leave out, in % of the measured temperature's rms.",
            Rule::at_most(1.0),
        );
        self.by_measure(claim, "left out percent")
    }

    fn models_well(&self) -> Judged {
        let claim = Claim::new(
            "models-well",
            self.paper.case.sources.prediction,
            "The 3-channel model predicts the process satisfactorily.",
            "Its RMSE over the output's rms, on the training record as in the paper.",
            Rule::at_most(0.1),
        );
        self.by_measure(claim, "relative rmse")
    }

    fn error_falls(&self) -> Judged {
        let claim = Claim::new(
            "error-falls",
            "Section 5",
            "Several channels model the process better than one.",
            "The training RMSE of one channel over that of three.",
            Rule::at_least(1.1),
        );
        self.under_each(claim, "relative rmse", gain_of_channels)
    }

    fn falls_mostly(&self, measure: &str, source: &'static str, places: &str) -> Judged {
        let claim = Claim::new(
            &format!("{measure}-falls"),
            source,
            &format!("{} is smaller with more channels.", measure.to_uppercase()),
            &format!(
                "The % of {places} at which it falls both from one channel to two and from two to three."
            ),
            // Curves of absolute errors cross wherever one passes through zero, so 100 cannot be
            // asked for.
            Rule::at_least(75.0).partly(50.0),
        );
        self.by_measure(claim, &format!("{measure} ordered percent"))
    }

    fn sensors_help(&self) -> Judged {
        let printed = self.paper.case.printed_sensors as f64;
        let second = self.paper.study.sensor_counts[1] as f64;
        let claim = Claim::new(
            "sensors-help",
            self.paper.case.sources.sensors,
            &format!("More sensors lower the error, but little is gained beyond {printed}."),
            "The fewest sensors with which the 3-channel RMSE is within 10% of that with the most.",
            Rule::between(second, printed),
        );
        self.under_each(claim.printed(printed), "knee", |scores| scores.seeds("sensors", "knee"))
    }

    fn algorithms_agree(&self) -> Judged {
        let algorithms = [Sequential.name(), AS_PUBLISHED];
        let claim = Claim::new(
            "algorithms-agree",
            "Section 4, Algorithm 1",
            "The channels can be found simultaneously, instead of one after the other.",
            "The 3-channel RMSE of the sequential algorithm over that of Algorithm 1.",
            Rule::between(0.9, 1.1),
        );
        Ok(claim
            .under("the paper's own input", self.main.ratio(algorithms, &rmse_with(CHANNELS))?)
            .under(
                "an input for which the inverse in eq. (25) exists",
                self.rich.ratio(algorithms, FRESH_RMSE)?,
            ))
    }

    fn converges(&self) -> Judged {
        let gap = |multiple| self.rich.seeds(CONVERGENCE, &gap_with(multiple));
        let claim = Claim::new(
            "theorem2-converges",
            "Theorem 2",
            "The model converges as the record grows.",
            "The gap between the predictions of two models from independent records of random steps, over the gap with \
             half as many samples. It is the largest such ratio of three doublings.",
            Rule::at_most(0.9),
        );
        Ok(claim.found(Seeds::folded(
            LENGTHS.windows(2).map(|pair| gap(pair[1])?.over(&gap(pair[0])?)),
            f64::max,
        )?))
    }

    fn error_falls_on_other_sines(&self) -> Judged {
        let claim = Claim::new(
            "extra-other-sines",
            OURS,
            "Three channels also beat one when each seed has a sine of its own frequency and phase.",
            "The training RMSE of one channel over that of three.",
            Rule::at_least(1.1).for_every_seed(),
        );
        Ok(claim.found(gain_of_channels(&Scores::of(self.results, OTHER_SINES)?)?))
    }

    fn predicts(&self, input: &str, in_words: &str) -> Judged {
        let claim = Claim::new(
            &format!("extra-{}", input.replace(' ', "-")),
            OURS,
            &format!("The model from the paper's record predicts the response to {in_words}."),
            "Its RMSE over the output's rms.",
            Rule::at_most(0.1),
        );
        Ok(claim.found(self.main.seeds(input, "rmse over output")?))
    }

    fn channels_are_needed(&self) -> Judged {
        let claim = Claim::new(
            "channels-needed",
            OURS,
            "One channel is not enough, even if it is chosen by its effect on the output.",
            "The RMSE of that channel over that of all the channels. Both have a constant basis function, are fitted to \
             random steps, and are scored on a fresh input.",
            Rule::at_least(1.1),
        );
        Ok(claim.found(self.rich.ratio([ONE_CHANNEL, ALL_CHANNELS], FRESH_RMSE)?))
    }
}
