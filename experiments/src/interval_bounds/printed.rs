//! The paper's Tables 2 and 3 against each other. Its numbers are the subject here, not our
//! results.

use blockid_core::numeric::Matrix;
use blockid_core::plant::ColumnA;
use blockid_methods::interval::{Enclosure, Factors, Layout};

use super::settings::OUTPUTS;
use crate::error::ExperimentError;
use crate::harness::Findings;

pub const EXAMPLE: &str = "printed tables";
pub const CASE: &str = "table 3";
const LAYOUT: Layout = Layout { poles: 2, signals: 4, terms: 2 };
const POLES: [f64; 2] = [0.5, 0.85];

/// Table 2's lower bounds, by pole, power, input and term.
#[rustfmt::skip]
const THETA: [[f64; 16]; 2] = [
    [-2.3672, -1.7644, -7.6712, 79.5578, 0.4629, 0.3246, 1.1981, -12.3544,
     -6.3990, 4.9344, -20.7335, -3.3954, 1.2374, -0.9590, 3.2526, 0.4874],
    [1.9557, 0.8331, 10.8939, -38.2317, -0.3348, -0.1414, -1.7174, 5.9370,
     5.2874, -3.7196, 29.4466, -21.3731, -0.9192, 0.6698, -4.6341, 3.3475],
];
/// Its only widths, which are in the 15th column.
pub const WIDTHS: [f64; 2] = [1e-4, 2e-4];
/// Table 3's p, by pole, power and input.
const P: [[f64; 4]; 2] = [[73.561, 1338.4, 53.286, 244.59], [564.95, 351.96, 63.328, 182.88]];
/// Table 3's h, by pole and term. The table's two columns are the outputs, whatever their headings
/// say.
const H_LOW: [[f64; 4]; 2] =
    [[-0.0322, -0.0505, -0.0589, -0.0151], [-0.0070, -0.0286, -0.0253, -0.0607]];
const H_HIGH: [[f64; 4]; 2] = [[0.0087, 0.0594, 0.0195, 0.0087], [0.0266, 0.0243, 0.0837, 0.0183]];

fn matrix<const N: usize>(rows: [[f64; N]; 2]) -> Matrix {
    Matrix::from_row_slice(2, N, rows.as_flattened())
}

pub fn findings() -> Result<Findings, ExperimentError> {
    let high =
        matrix(THETA).map_with_location(|z, j, low| if j == 14 { low + WIDTHS[z] } else { low });
    let theta = Enclosure::between(&matrix(THETA), &high);
    let p = matrix(P);
    let derived = Factors::given(&theta, LAYOUT, p.clone());
    let normalised =
        Factors::given(&theta, LAYOUT, p.map_with_location(|s, _, x| x / p.row(s).max()));
    let best = Factors::best(&theta, LAYOUT).map_err(|error| error.in_finding("the factors"))?;

    let mut scores = Findings::default();
    let gap =
        (derived.h.low() - matrix(H_LOW)).amax().max((derived.h.high() - matrix(H_HIGH)).amax());
    scores.score(EXAMPLE, CASE, "largest gap", 0, gap);
    scores.score(EXAMPLE, CASE, "sum of widths", 0, normalised.total_width());
    scores.score(EXAMPLE, CASE, "least sum of widths", 0, best.total_width());

    // In steady state every Laguerre term has the gain √((1 + a)/(1 − a)).
    let nominal = Matrix::from_fn(1, 16, |_, j| {
        ((1.0 + POLES[j / 8]) / (1.0 - POLES[j / 8])).sqrt()
            * ColumnA::NOMINAL[j / 2 % 2].powi(1 + j as i32 / 4 % 2)
    });
    let half_widths = [
        ("table 2", theta.half_width(1.0)),
        (CASE, blockid_core::model::Block::from(derived.mixing()).then(derived.h.half_width(1.0))),
    ];
    for (case, half_width) in half_widths {
        for (output, half) in OUTPUTS.iter().zip(half_width.apply(nominal.as_slice())) {
            scores.score(
                EXAMPLE,
                case,
                &format!("nominal width in mole fraction {output}"),
                0,
                2.0 * half,
            );
        }
    }
    Ok(scores)
}
