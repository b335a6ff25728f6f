//! What the paper says of its identification, in Examples 1 and 2.

use blockid_core::numeric::stats::{median, observed};
use blockid_report::{Claim, Evidence, OURS, ReportError, Results, Rule, Seeds, Statement};

use super::column::{self, FILTERS, LINEAR, WITH_OFFSET};
use super::example1::{
    self, BOTH_MODELS, COPIED_GRIDS, DECOUPLED, ERROR_OF_V, FOUR_GRIDS, HIGH_STEPS, NOISY,
    ONE_UNIT, ORDERS, POINTS, SHORT_STAGES, STAGES,
};
use super::printed::{ARX_P, COLUMN_P, DECOUPLED_P, Pair, REST};
use super::readings::{self, Reading};
use super::rig::{DEGREE_1, NETWORK, NRMSE, POLYNOMIAL};
use crate::harness::{Scores, largest_gap};

type Judged = Result<Claim, ReportError>;

const LINEAR_MAP: &str = "The static map has degree 1, so the model is linear.";
const NO_NOISE: &str = "There is no noise.";
const GAP_OF_P: &str = "The larger of the two gaps between our medians and the printed values, in % of those. It is ∞ if most \
    seeds give a singular P.";

/// Judges one example.
struct Judge<'a> {
    results: &'a Results,
    example: &'static str,
    readings: &'a [Reading],
}

pub fn all(results: &Results) -> Result<Vec<Claim>, ReportError> {
    let first = Judge { results, example: example1::EXAMPLE, readings: &readings::of_stages() };
    let column = Judge { results, example: column::EXAMPLE, readings: &readings::of_column() };
    let high_steps =
        |case| ("The stages have steps of 2, for which the true P is another.", [HIGH_STEPS, case]);
    let decoupled = ("P is that of steady-state decoupling.", [column::EXAMPLE, DECOUPLED]);
    [
        first.stages_suffice(),
        first.gives_p("example1-arx-p", "eq. (26)", &ARX_P, high_steps(ARX_P.case)),
        first
            .gives_p("example1-decoupled-p", "eq. (20)", &DECOUPLED_P, high_steps(DECOUPLED))
            .and_then(|claim| first.unexchanged(claim)),
        first.search_finds_orders(),
        first.is_close(
            "example1-tracks",
            "Example 1, Fig. 8",
            "In Example 1, the outputs of the models are very similar to those of the process.",
            "The NRMSE on a fresh input, in %.",
        ),
        first.every_p_predicts_alike(),
        first.repeats_help(),
        first.fitting_helps(),
        first.network_serves(),
        column.filter_helps(),
        column.rests(),
        column.gives_p("column-arx-p", "eq. (26)", &COLUMN_P, decoupled),
        column.is_close(
            "column-agrees",
            "Example 2, Fig. 12",
            "The Hammerstein model agrees well with the column.",
            "The NRMSE in %, in the mean over three fresh inputs.",
        ),
        column.beats("column-beats-linear", "Example 2, Fig. 12", LINEAR, "a linear model"),
        column.beats(
            "extra-column-beats-offset",
            OURS,
            WITH_OFFSET,
            "a linear model with a constant term",
        ),
    ]
    .into_iter()
    .collect()
}

/// The larger gap between the medians of a case and the printed pair.
fn gap(scores: &Scores, case: &str, pair: &Pair) -> Result<Evidence, ReportError> {
    let [first, second] = pair.measures.map(|measure| scores.seeds(case, measure));
    let seeds = [first?, second?];
    let centre = |seeds: &Seeds| {
        let values = seeds.values();
        let found = observed(&values);
        if 2 * found.len() > values.len() { median(&found) } else { f64::NAN }
    };
    Ok(Evidence::summary(largest_gap(seeds.iter().map(centre).zip(pair.printed)), &seeds[0]))
}

impl Judge<'_> {
    fn declared(&self) -> Result<Scores, ReportError> {
        Scores::of(self.results, self.example)
    }

    /// `measure` gets the scores and a case. The control has its own example and case.
    fn finding<E: Into<Evidence>>(
        &self,
        statement: Statement,
        case: &str,
        measure: impl Fn(&Scores, &str) -> Result<E, ReportError>,
        (control, [example, control_case]): (&str, [&str; 2]),
    ) -> Judged {
        let on_control = measure(&Scores::of(self.results, example)?, control_case)?;
        let claim = statement.finding(measure(&self.declared()?, case)?, control, on_control);
        self.readings.iter().try_fold(claim, |claim, reading| {
            let scores = Scores::of(self.results, &reading.of(self.example))?;
            Ok(claim.also_under(reading.name, measure(&scores, case)?))
        })
    }

    fn stages_suffice(&self) -> Judged {
        let statement = Statement::new(
            "example1-stages",
            "Section 3.2, Fig. 6",
            "Stages of over 5 times the length of the impulse response give an accurate one.",
            "The error of Q in Example 1, in % of its norm.",
            Rule::CLOSE,
        );
        let control =
            ("The stages have N = 63 samples, which is only 1.6 times L.", [SHORT_STAGES, STAGES]);
        self.finding(statement, STAGES, |scores, case| scores.seeds(case, "error of q"), control)
    }

    fn gives_p(&self, id: &str, equation: &str, pair: &Pair, control: (&str, [&str; 2])) -> Judged {
        let [p1, p2] = pair.printed;
        let sentence = format!("In {}, {equation} gives p₁ = {p1} and p₂ = {p2}.", pair.source)
            .replace('-', "−");
        let statement = Statement::new(id, pair.source, &sentence, GAP_OF_P, Rule::MATCHES);
        self.finding(statement, pair.case, |scores, case| gap(scores, case, pair), control)
    }

    fn unexchanged(&self, claim: Claim) -> Judged {
        let pair = Pair { measures: ARX_P.measures, ..DECOUPLED_P };
        let reading = "the printed values solve eq. (19), so p₁ and p₂ are not exchanged";
        Ok(claim.also_under(reading, gap(&self.declared()?, pair.case, &pair)?))
    }

    fn search_finds_orders(&self) -> Judged {
        let statement = Statement::new(
            "example1-order-search",
            "Section 5, after eq. (26)",
            "Unknown orders and delays can be found by solving eq. (26) repeatedly.",
            "The % of seeds in which all those of Example 1 are found. The paper gives no rule for stopping, so we \
             take the lowest orders whose residual the noise explains.",
            Rule::RELIABLY,
        );
        let share =
            |scores: &Scores, case: &str| Ok(Evidence::share(&scores.seeds(case, "found")?));
        self.finding(
            statement,
            ORDERS,
            share,
            ("The noise is ten times the paper's.", [NOISY, ORDERS]),
        )
    }

    fn is_close(&self, id: &str, source: &'static str, sentence: &str, measure: &str) -> Judged {
        let statement = Statement::new(id, source, sentence, measure, Rule::CLOSE);
        self.finding(
            statement,
            POLYNOMIAL,
            |scores, case| scores.seeds(case, NRMSE),
            (LINEAR_MAP, [self.example, DEGREE_1]),
        )
    }

    fn every_p_predicts_alike(&self) -> Judged {
        let statement = Statement::new(
            "example1-equivalent",
            "Section 5, Fig. 8",
            "Models with different P give the same outputs, since P cancels.",
            "The rms gap between the outputs of models 1 and 2, in % of their standard deviation, to six decimals.",
            Rule::at_most(0.0).in_every_case(),
        );
        Ok(statement.check(self.declared()?.seeds(BOTH_MODELS, "gap percent")?))
    }

    fn lowers_noise(
        &self,
        id: &str,
        remedy: &str,
        case: &str,
        control: (&str, [&str; 2]),
    ) -> Judged {
        let statement = Statement::new(
            id,
            "Section 4.3",
            &format!("{remedy} reduces the effect of noise."),
            "The rms error of v in Example 1, over that of the points estimated from one grid.",
            Rule::BETTER,
        );
        self.finding(
            statement,
            case,
            |scores, case| scores.ratio([case, POINTS], ERROR_OF_V),
            control,
        )
    }

    fn repeats_help(&self) -> Judged {
        let control = (
            "The one grid record is copied, with its order and its noise.",
            [self.example, COPIED_GRIDS],
        );
        self.lowers_noise(
            "example1-repeats",
            "Repeating the grid in scrambled orders",
            FOUR_GRIDS,
            control,
        )
    }

    fn fitting_helps(&self) -> Judged {
        let control = (NO_NOISE, [example1::NOISE_FREE, POLYNOMIAL]);
        self.lowers_noise(
            "example1-fitting",
            "Fitting a function to the estimated points",
            POLYNOMIAL,
            control,
        )
    }

    fn network_serves(&self) -> Judged {
        let statement = Statement::new(
            "extra-neural-map",
            OURS,
            "A neural network, which section 4.2 allows for the static map, is no worse than the polynomial.",
            "The NRMSE in Example 1 with a network of ten tanh units, over that with the polynomial.",
            Rule::NO_WORSE,
        );
        let control = ("The network has one unit.", [self.example, ONE_UNIT]);
        self.finding(
            statement,
            NETWORK,
            |scores, case| scores.ratio([case, POLYNOMIAL], NRMSE),
            control,
        )
    }

    fn filter_helps(&self) -> Judged {
        let statement = Statement::new(
            "prefilter",
            "Section 4.3",
            "Where the noise is strong, a filter reduces its effect.",
            "The NRMSE on the column with the filter that whitens its noise, over that without.",
            Rule::BETTER,
        );
        let ratios = |scores: &Scores, case: &str| scores.ratio([case, POLYNOMIAL], NRMSE);
        let claim = self.finding(
            statement,
            FILTERS[0],
            ratios,
            (NO_NOISE, [column::NOISE_FREE, FILTERS[0]]),
        )?;
        let scores = self.declared()?;
        Ok(claim
            .also_under("the filter smooths the measurements alone", ratios(&scores, FILTERS[1])?)
            .also_under(
                "the filter smooths both sides of each regression",
                ratios(&scores, FILTERS[2])?,
            ))
    }

    fn rests(&self) -> Judged {
        let [distillate, bottoms] = REST.printed;
        let statement = Statement::new(
            "column-rest",
            "Example 2",
            &format!(
                "The column rests at a distillate fraction of {distillate} and a bottoms fraction of {bottoms}."
            ),
            "The larger gap to ours, which rounding must explain. The paper gives no feed rate, and we take the one \
             that gives these fractions.",
            Rule::at_most(5e-4),
        );
        let scores = self.declared()?;
        let gap = |i: usize| {
            scores.first(REST.case, REST.measures[i]).map(|ours| (ours - REST.printed[i]).abs())
        };
        Ok(statement.check(vec![gap(0)?.max(gap(1)?)]).digits(2))
    }

    fn beats(&self, id: &str, source: &'static str, rival: &str, in_words: &str) -> Judged {
        let statement = Statement::new(
            id,
            source,
            &format!("On the column, the Hammerstein model predicts better than {in_words}."),
            "Its NRMSE over that of the linear model, in the mean over three fresh inputs.",
            Rule::BETTER,
        );
        self.finding(
            statement,
            POLYNOMIAL,
            |scores, case| scores.ratio([case, rival], NRMSE),
            (LINEAR_MAP, [self.example, DEGREE_1]),
        )
    }
}
