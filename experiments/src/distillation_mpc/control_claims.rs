//! What the paper says of the choice of P and of control, in section 5 and Example 3.

use blockid_methods::Mixing;
use blockid_report::{Claim, OURS, ReportError, Results, Rule, Seeds, Statement};

use super::control::{
    CHOICES, EQUAL_EFFORTS, EXAMPLE, FIXED, FREE_MOVES, LINEAR_MAPS, TRACKING_ERROR, pid,
};
use super::dominance::{self, IDENTITY, MAGNITUDES, SIGNED};
use super::example1;
use super::set_points::TRANSIENT;
use crate::harness::Scores;

type Judged = Result<Claim, ReportError>;
type Measured = Result<Seeds, ReportError>;

const LINEAR_MAP: &str =
    "The static map has degree 1, so the model is linear and no curve is inverted.";

pub fn all(results: &Results) -> Result<Vec<Claim>, ReportError> {
    [
        frequency_choice(results, "frequency-dominance", "Eq. (22)", "Eq. (22)", MAGNITUDES),
        all_control_well(results),
        dominant_is_best(results),
        pid_controls_well(results),
        frequency_choice(
            results,
            "extra-frequency-signed",
            OURS,
            "If each ratio keeps the sign of its real part, eq. (22)",
            SIGNED,
        ),
        dominant_is_best_at_equal_effort(results),
    ]
    .into_iter()
    .collect()
}

fn frequency_choice(
    results: &Results,
    id: &str,
    source: &'static str,
    equation: &str,
    case: &str,
) -> Judged {
    let statement = Statement::new(
        id,
        source,
        &format!("{equation} maximises the diagonal dominance at a given frequency."),
        "|H₁₂/H₁₁| + |H₂₁/H₂₂| over the least that any P gives, with p₁ and p₂ placed so that they solve eq. (19) in \
         steady state. The cases are five frequencies from 0.01 to 1 on each of the plants of Examples 1 and 3.",
        Rule::NO_WORSE.in_every_case(),
    );
    let cases = |case| {
        let of = |example| Scores::of(results, example)?.values(case, dominance::MEASURE);
        Ok::<_, ReportError>([of(example1::EXAMPLE)?, of(EXAMPLE)?].concat())
    };
    Ok(statement.finding(cases(case)?, "P is the identity.", cases(IDENTITY)?))
}

/// `measure` gets the scores, and the choice of P that gives the diagonally dominant model.
fn finding(
    results: &Results,
    statement: Statement,
    measure: impl Fn(&Scores, Mixing) -> Measured,
    [control, changed]: [&str; 2],
) -> Judged {
    let of = |example, dominant| measure(&Scores::of(results, example)?, dominant);
    Ok(statement
        .finding(of(EXAMPLE, Mixing::Dominant)?, control, of(changed, Mixing::Dominant)?)
        .also_under("every seed has the same fixed set-points", of(FIXED, Mixing::Dominant)?)
        .also_under("the dominant model is that of eq. (22)", of(EXAMPLE, Mixing::Frequency)?))
}

/// For each seed, the least or the greatest score of these controllers.
fn across(
    scores: &Scores,
    controllers: &[Mixing],
    measure: &str,
    pick: fn(f64, f64) -> f64,
) -> Measured {
    Seeds::folded(controllers.iter().map(|mixing| scores.seeds(mixing.name(), measure)), pick)
}

/// One model's squared error over that of the better of two others.
fn lead(scores: &Scores, model: Mixing, others: [Mixing; 2], measure: &str) -> Measured {
    scores.seeds(model.name(), measure)?.over(&across(scores, &others, measure, f64::min)?)
}

fn tracking_error() -> String {
    format!("rms error from {TRANSIENT} samples after each step on, in % of the set-points' rms.")
}

fn all_control_well(results: &Results) -> Judged {
    let statement = Statement::new(
        "all-control-well",
        "Example 3, Fig. 13",
        "All three models give satisfactory control.",
        &format!("The worst of the three in its {}", tracking_error()),
        Rule::CLOSE,
    );
    let worst = |scores: &Scores, dominant| {
        across(scores, &[CHOICES[0], CHOICES[1], dominant], TRACKING_ERROR, f64::max)
    };
    let claim = finding(results, statement, worst, [LINEAR_MAP, LINEAR_MAPS])?;
    Ok(claim.explained("Feedback removes the steady error of any model with roughly the right gains. The identified curve does lower the error."))
}

fn pid_controls_well(results: &Results) -> Judged {
    let statement = Statement::new(
        "pid-controls-well",
        "Section 5, Fig. 5",
        "Behind the inverse of the static map, the controller can be a conventional PID.",
        &format!("In Example 3 with the diagonally dominant model, the {}", tracking_error()),
        Rule::CLOSE,
    );
    let claim = finding(
        results,
        statement,
        |scores, dominant| scores.seeds(&pid(dominant), TRACKING_ERROR),
        [LINEAR_MAP, LINEAR_MAPS],
    )?;
    Ok(claim.explained("The integral action removes the steady error, and the curve is mild enough for a linear inverse."))
}

fn dominant_is_best(results: &Results) -> Judged {
    let statement = Statement::new(
        "dominant-best",
        "Example 3, Fig. 13",
        "The diagonally dominant model controls best.",
        "Its squared error over that of the better of the other two, at equal weights.",
        Rule::BETTER,
    );
    let control = "The moves have no weight, so P no longer changes what the controller minimises.";
    finding(
        results,
        statement,
        |scores, dominant| lead(scores, dominant, [CHOICES[0], CHOICES[1]], "ise"),
        [control, FREE_MOVES],
    )
}

fn dominant_is_best_at_equal_effort(results: &Results) -> Judged {
    let statement = Statement::new(
        "extra-dominant-best-at-equal-effort",
        OURS,
        "The diagonally dominant model also controls best when all move their inputs equally hard.",
        "Its squared error over that of the better of the other two, on the fixed set-points halved. It is the larger \
         such ratio at the efforts Σ‖Δu‖² of 2 and of 4.",
        Rule::BETTER,
    );
    let scores = Scores::of(results, FIXED)?;
    let [arx, decoupled, dominant] = CHOICES;
    let ratios = |model, others| {
        Seeds::folded(
            EQUAL_EFFORTS.map(|(_, measure)| lead(&scores, model, others, measure)),
            f64::max,
        )
    };
    Ok(statement.finding(
        ratios(dominant, [arx, decoupled])?,
        "The decoupled model takes its place.",
        ratios(decoupled, [arx, dominant])?,
    ))
}
