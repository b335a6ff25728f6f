use blockid_core::numeric::stats::median;
use blockid_methods::Mixing;
use blockid_report::{Claim, OURS, ReportError, Results, Rule, Seeds};

use super::column::{
    self, CHOSEN, HOLDS, PRINTED_P, READINGS, READINGS_IN_WORDS, REFINED, WHITENED,
};
use super::control::{self, CHOICES, DOMINANCE_READINGS, EQUAL_EFFORTS, ON_RANDOM_SET_POINTS};
use super::dominance;
use super::example1::{self, FOUR_GRIDS_CHOSEN, PRBS_ORDERS, SMOOTHING, chosen_case, length_case};
use crate::harness::{Scores, closeness};

type Judged = Result<Claim, ReportError>;

/// Each measure of a controller's squared error, with its reading.
const SET_POINTS: [(&str, &str); 2] =
    [("ise", "our fixed set-points"), (ON_RANDOM_SET_POINTS, "random set-points")];

struct Evidence {
    first: Scores,
    /// The scores for each of [`READINGS`].
    columns: [Scores; 2],
    third: Scores,
}

pub fn all(results: &Results) -> Result<Vec<Claim>, ReportError> {
    let of = |example| Scores::of(results, example);
    let [magnitudes, signed] = DOMINANCE_READINGS.map(|(case, _)| case);
    let evidence = Evidence {
        first: of(example1::EXAMPLE)?,
        columns: [of(READINGS[0])?, of(READINGS[1])?],
        third: of(control::EXAMPLE)?,
    };
    [
        evidence.stages_suffice(),
        evidence.arx_estimates(),
        evidence.decoupled_estimates(),
        evidence.search_finds_orders(),
        evidence.tracks_closely(),
        evidence.noise_falls(
            "repeats",
            "Repeating the grid in scrambled orders",
            ["four grids", "raw error of v"],
        ),
        evidence.noise_falls(
            "fitting",
            "Fitting a function to the estimated points",
            ["one grid", "fitted error of v"],
        ),
        evidence.filter_helps(),
        evidence.frequency_choice("frequency-dominance", "Eq. (22)", "Eq. (22)", magnitudes),
        evidence.column_rests(),
        evidence.column_p(),
        evidence.column_agrees(),
        evidence.beats_linear(
            "column-beats-linear",
            "Example 2, Fig. 12",
            "linear",
            "a linear model",
        ),
        evidence.all_control_well(),
        evidence.dominant_is_best(),
        evidence.beats_linear(
            "extra-column-beats-offset",
            OURS,
            "linear with offset",
            "a linear model with a constant term",
        ),
        evidence.frequency_choice(
            "extra-frequency-signed",
            OURS,
            "If each ratio keeps the sign of its real part, eq. (22)",
            signed,
        ),
        evidence.linear_controls_well(),
        evidence.dominant_is_best_at_equal_effort(),
    ]
    .into_iter()
    .collect()
}

/// The column's NRMSE, in the mean over its three tests.
fn column_error(scores: &Scores, model: &str) -> Result<Seeds, ReportError> {
    let sum =
        Seeds::folded(HOLDS.map(|hold| scores.seeds(model, &column::measure(hold))), |a, b| a + b)?;
    sum.combined(&sum, |sum, _| sum / HOLDS.len() as f64)
}

impl Evidence {
    fn stages_suffice(&self) -> Judged {
        let claim = Claim::new(
            "example1-stages",
            "Section 3.2, Fig. 6",
            "Stages of over 5 times the length of the impulse response give an accurate one.",
            "The error of Q in Example 1, in % of its norm, with N = 255 and L = 40.",
            Rule::at_most(10.0).partly(20.0),
        );
        Ok(claim.found(self.first.seeds(&length_case(PRBS_ORDERS[0]), "error of q")?))
    }

    fn printed_p(&self, mixing: Mixing, how: &str, printed: [f64; 2]) -> Claim {
        Claim::new(
            &format!("example1-{}-p", mixing.name()),
            "Example 1",
            &format!("In Example 1, {how} gives p₁ = {} and p₂ = {}.", printed[0], printed[1]),
            "The larger of the two gaps between our medians and the printed values, in % of those.",
            Rule::at_most(5.0).partly(10.0),
        )
    }

    /// Adds the gap between our medians and `printed`.
    fn with_gap(&self, claim: Claim, reading: &str, mixing: Mixing, printed: [f64; 2]) -> Judged {
        let [p1, p2] = ["p1", "p2"].map(|entry| self.first.values(mixing.name(), entry));
        let (p1, p2) = (p1?, p2?);
        let gap = |ours: &[f64], printed: f64| 100.0 * (median(ours) / printed - 1.0).abs();
        Ok(claim.summary_under(reading, gap(&p1, printed[0]).max(gap(&p2, printed[1])), p1.len()))
    }

    fn arx_estimates(&self) -> Judged {
        let printed = [1.973, 0.965];
        self.with_gap(self.printed_p(Mixing::Arx, "eq. (26)", printed), "", Mixing::Arx, printed)
    }

    fn decoupled_estimates(&self) -> Judged {
        let printed @ [p1, p2] = [0.592, 1.357];
        let mixing = Mixing::Decoupled;
        let claim = self.printed_p(mixing, "steady-state decoupling", printed);
        let claim = self.with_gap(claim, "the P that solves eq. (19)", mixing, printed)?;
        self.with_gap(claim, "eq. (20) as printed, which exchanges p₁ and p₂", mixing, [p2, p1])
    }

    fn search_finds_orders(&self) -> Judged {
        let claim = Claim::new(
            "example1-order-search",
            "Section 5, after eq. (26)",
            "Unknown orders and delays can be found by solving eq. (26) repeatedly.",
            "The % of seeds in which all those of Example 1 are found.",
            Rule::at_least(75.0).partly(25.0),
        );
        PRBS_ORDERS.map(length_case).iter().try_fold(claim, |claim, case| {
            Ok(claim.share_under(case, self.first.values(case, "orders found")?))
        })
    }

    fn tracks_closely(&self) -> Judged {
        let [short, longer, _] = PRBS_ORDERS;
        let readings = [
            ("N = 255 and L = 40", length_case(short)),
            ("N = 255, with L chosen on the training data", chosen_case(short)),
            ("N = 255, with L chosen and four scrambled grids", FOUR_GRIDS_CHOSEN.into()),
            ("N = 1023, with L chosen", chosen_case(longer)),
        ];
        let claim = Claim::new(
            "example1-tracks",
            "Example 1, Fig. 8",
            "In Example 1, the outputs of the models are very similar to those of the process.",
            "The NRMSE in %.",
            Rule::at_most(15.0).partly(50.0),
        );
        readings.iter().try_fold(claim, |claim, (name, case)| {
            Ok(claim.under(name, self.first.seeds(case, "nrmse")?))
        })
    }

    fn noise_falls(&self, id: &str, remedy: &str, [case, measure]: [&str; 2]) -> Judged {
        let claim = Claim::new(
            &format!("example1-{id}"),
            "Section 4.3",
            &format!("{remedy} reduces the effect of noise."),
            "The rms error of v in Example 1, over that of the points estimated from one grid.",
            Rule::at_most(0.9),
        );
        Ok(claim.found(
            self.first
                .seeds(case, measure)?
                .over(&self.first.seeds("one grid", "raw error of v")?)?,
        ))
    }

    fn filter_helps(&self) -> Judged {
        let claim = Claim::new(
            "prefilter",
            "Section 4.3",
            "Passing the measurement through a filter reduces the effect of noise.",
            "The NRMSE with the filter over that without.",
            Rule::at_most(0.9).partly(0.99),
        );
        let unfiltered = length_case(PRBS_ORDERS[0]);
        let smoothed =
            |reading: usize| self.first.ratio([SMOOTHING[reading].0, &unfiltered], "nrmse");
        let claim = claim
            .under("Example 1, with the measurement alone smoothed", smoothed(0)?)
            .under("Example 1, with both sides of each regression smoothed", smoothed(1)?);
        self.columns.iter().zip(READINGS_IN_WORDS).try_fold(claim, |claim, (scores, reading)| {
            let ratio = column_error(scores, WHITENED)?.over(&column_error(scores, CHOSEN)?)?;
            Ok(claim.under(&format!("Example 2 with its noise whitened, where {reading}"), ratio))
        })
    }

    fn frequency_choice(
        &self,
        id: &str,
        source: &'static str,
        equation: &str,
        case: &str,
    ) -> Judged {
        let claim = Claim::new(
            id,
            source,
            &format!("{equation} maximises the diagonal dominance at a given frequency."),
            "|H₁₂/H₁₁| + |H₂₁/H₂₂| over the least that any P gives, with p₁ and p₂ exchanged so that they solve eq. (19) \
             in steady state. Five frequencies from 0.01 to 1 take the place of seeds.",
            Rule::at_most(1.1).partly(2.0),
        );
        Ok(claim
            .under("the plant of Example 1", self.first.seeds(case, dominance::MEASURE)?)
            .under("the plant of Example 3", self.third.seeds(case, dominance::MEASURE)?))
    }

    fn column_rests(&self) -> Judged {
        let gap = |product, printed: f64| {
            Ok::<_, ReportError>((self.columns[0].first("rest", product)? - printed).abs())
        };
        let claim = Claim::new(
            "column-rest",
            "Example 2",
            "The column rests at a distillate fraction of 0.935 and a bottoms fraction of 0.065.",
            "The larger gap to ours. The paper gives no feed rate, and this confirms the one that we take.",
            Rule::at_most(5e-4),
        );
        Ok(claim.digits(2).found([gap("distillate", 0.935)?.max(gap("bottoms", 0.065)?)]))
    }

    fn column_p(&self) -> Judged {
        let claim = Claim::new(
            "column-arx-p",
            "Example 2",
            &format!(
                "On the column, eq. (26) gives p₁ = {} and p₂ = {}.",
                PRINTED_P[0], PRINTED_P[1]
            )
            .replace('-', "−"),
            "The % of seeds in which it gives a regular P whose two entries are within 0.25 of those.",
            // The printed P comes from one noisy record, so it need only be an ordinary outcome.
            Rule::at_least(25.0).partly(5.0),
        );
        self.columns.iter().zip(READINGS_IN_WORDS).try_fold(claim, |claim, (scores, reading)| {
            let is_near = |p1: f64, p2: f64| {
                f64::from((p1 - PRINTED_P[0]).abs().max((p2 - PRINTED_P[1]).abs()) <= 0.25)
            };
            let near = scores.seeds("arx", "p1")?.combined(&scores.seeds("arx", "p2")?, is_near)?;
            let seeds = scores.values("arx", "regular")?.len();
            Ok(claim.summary_under(
                reading,
                100.0 * near.values().iter().sum::<f64>() / seeds as f64,
                seeds,
            ))
        })
    }

    fn column_agrees(&self) -> Judged {
        let claim = Claim::new(
            "column-agrees",
            "Example 2, Fig. 12",
            "The Hammerstein model agrees well with the column.",
            closeness::MEASURE,
            closeness::rule(),
        );
        self.columns.iter().zip(READINGS_IN_WORDS).try_fold(claim, |claim, (scores, reading)| {
            let errors = [&column_error(scores, WHITENED)?, &column_error(scores, REFINED)?];
            closeness::in_both_senses(claim, reading, errors)
        })
    }

    fn beats_linear(&self, id: &str, source: &'static str, rival: &str, in_words: &str) -> Judged {
        let mut claim = Claim::new(
            id,
            source,
            &format!("On the column, the Hammerstein model predicts better than {in_words}."),
            "Its NRMSE over that of the linear model, in the mean over three inputs.",
            Rule::at_most(0.9).partly(0.99),
        );
        for (scores, reading) in self.columns.iter().zip(READINGS_IN_WORDS) {
            for (model, how) in
                [("hammerstein", "L = 30"), (WHITENED, "L chosen and the noise whitened")]
            {
                let ratios = column_error(scores, model)?.over(&column_error(scores, rival)?)?;
                claim = claim.under(&format!("{reading}, with {how}"), ratios);
            }
        }
        Ok(claim)
    }

    /// For each seed, the least or the greatest score of these controllers.
    fn across(
        &self,
        controllers: &[Mixing],
        measure: &str,
        pick: fn(f64, f64) -> f64,
    ) -> Result<Seeds, ReportError> {
        Seeds::folded(
            controllers.iter().map(|mixing| self.third.seeds(mixing.name(), measure)),
            pick,
        )
    }

    fn controls_well(
        &self,
        claim: Claim,
        error: impl Fn(&str) -> Result<Seeds, ReportError>,
    ) -> Judged {
        SET_POINTS.iter().try_fold(claim, |claim, (measure, reading)| {
            Ok(claim.under(reading, error(measure)?.over(&self.third.seeds("direct", measure)?)?))
        })
    }

    fn all_control_well(&self) -> Judged {
        let claim = Claim::new(
            "all-control-well",
            "Example 3, Fig. 13",
            "All three models give satisfactory control.",
            "The squared error of the worst of them, over that of an MPC which optimises the inputs through the nonlinearity.",
            Rule::at_most(1.5).partly(3.0),
        );
        self.controls_well(claim, |measure| self.across(&CHOICES, measure, f64::max))
    }

    fn linear_controls_well(&self) -> Judged {
        let claim = Claim::new(
            "extra-linear-controls-well",
            OURS,
            "An MPC with a linear model gives satisfactory control too.",
            "Its squared error over that of an MPC which optimises the inputs through the nonlinearity.",
            Rule::at_most(1.5).partly(3.0),
        );
        self.controls_well(claim, |measure| self.third.seeds("linear", measure))
    }

    /// A dominant model's squared error over that of the better of the other two.
    fn lead(&self, dominant: &str, measure: &str) -> Result<Seeds, ReportError> {
        self.third.seeds(dominant, measure)?.over(&self.across(&CHOICES[..2], measure, f64::min)?)
    }

    fn dominant_is_best(&self) -> Judged {
        let mut claim = Claim::new(
            "dominant-best",
            "Example 3, Fig. 13",
            "The diagonally dominant model controls best.",
            "Its squared error over that of the better of the other two, at equal weights.",
            Rule::at_most(0.95).partly(0.999),
        );
        let [magnitudes, signed] = DOMINANCE_READINGS.map(|(case, _)| case);
        for (case, how) in [
            ("dominant", "eq. (21)"),
            (magnitudes, "eq. (22)"),
            (signed, "eq. (22) with our signs"),
        ] {
            for (measure, reading) in SET_POINTS {
                claim = claim.under(&format!("{how}, on {reading}"), self.lead(case, measure)?);
            }
        }
        Ok(claim)
    }

    fn dominant_is_best_at_equal_effort(&self) -> Judged {
        let claim = Claim::new(
            "extra-dominant-best-at-equal-effort",
            OURS,
            "The diagonally dominant model also controls best when all move their inputs equally hard.",
            "Its squared error over that of the better of the other two, with the set-points halved.",
            Rule::at_most(0.95).partly(0.999),
        );
        EQUAL_EFFORTS.iter().try_fold(claim, |claim, (effort, measure)| {
            Ok(claim
                .under(&format!("an effort Σ‖Δu‖² of {effort}"), self.lead("dominant", measure)?))
        })
    }
}
