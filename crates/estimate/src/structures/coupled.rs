//! Hammerstein models with one polynomial of all the inputs, in place of a curve on each.

use blockid_core::model::{Block, Curve, Elementwise, Polynomial, Static};
use blockid_core::numeric::{Columns, Matrix, math};

use super::outline::{Kind, delays_of, replaced, spliced};
use super::proposal::{Context, Proposal, STEPS, Structure, starts};
use super::{Family, Shape, linear};
use crate::pem::solution::Solution;
use crate::starts::FREE_ZERO;

const DEGREES: [usize; 4] = [2, 3, 5, 7];
const MOST_COEFFICIENTS: usize = 120;
/// The share of its range by which an argument may leave the data.
const REACH: f64 = 0.05;

pub struct Coupled;

impl Structure for Coupled {
    fn families(&self) -> &'static [Family] {
        &[Family::Hammerstein, Family::HammersteinWiener]
    }

    fn moves(&self, context: &Context, from: &Solution) -> usize {
        let outline = Kind::all(&from.block);
        let has_room =
            outline[0] == Kind::Polynomial || outline.iter().all(|kind| kind.is_linear());
        let is_wanted = context.request.shape.is_none_or(|shape| shape == Shape::Polynomial);
        usize::from(
            has_room
                && is_wanted
                && (2..=4).contains(&context.data.inputs())
                && !from.is_predictor(context.data),
        )
    }

    fn neighbours(&self, context: &Context, from: &Solution, _: usize) -> Vec<Proposal> {
        let data = context.data;
        let m = context.data.inputs();
        let inputs = data.stack(|run| run.inputs.clone());
        let coupled = |block: &Block| {
            let limits =
                Elementwise((0..m).map(|j| Curve::clamp_near(inputs.col(j), REACH)).collect());
            let identity = Polynomial {
                exponents: Polynomial::monomials(m, 1),
                coefficients: Matrix::identity(m, m),
            };
            spliced(block, 1..1, [limits.into(), identity.into()])
        };
        let blocks: Vec<Block> = match Kind::Polynomial.place(&from.block) {
            Some(_) => vec![from.block.clone()],
            // A linear fit mixes the inner signals, so neither its orders nor its delays say much.
            None => {
                let delays = context.request.delays_before(
                    &vec![delays_of(&from.block).iter().copied().min().unwrap_or(0); m],
                    1,
                );
                let fresh = linear::suits(data).then(|| {
                    from.best_of(
                        linear::regressions(data, &delays, context.request.order.unwrap_or(2)),
                        data,
                    )
                });
                [context.simplest.unwrap_or(from)]
                    .into_iter()
                    .chain(&fresh.flatten())
                    .map(|linear| coupled(&linear.block))
                    .collect()
            }
        };
        let degrees = context.request.size.map_or(DEGREES.into(), |degree| vec![degree]);
        let most = MOST_COEFFICIENTS.min(data.observations() / 5) as f64;
        let degrees = degrees
            .iter()
            .filter(|degree| m as f64 * Polynomial::monomial_count(m, **degree) < most);
        // A low degree may show little of a map that a higher one fits, so the degree rises for as
        // long as that pays.
        let grown = |block: &Block| {
            let mut fits: Vec<Solution> = Vec::new();
            for degree in degrees.clone() {
                let Some(next) = raised(fits.last().map_or(block, |last| &last.block), *degree)
                else {
                    continue;
                };
                let next = from.with_block(next).fitted(data, STEPS / 2);
                let schwarz = |fit: &Solution| {
                    fit.cost
                        + fit.block.parameters().len() as f64 * math::ln(data.observations() as f64)
                };
                if fits.last().is_some_and(|last| schwarz(&next) > schwarz(last)) {
                    break;
                }
                fits.push(next);
            }
            fits.into_iter().rev().take(2).collect::<Vec<_>>()
        };
        starts(blocks.iter().flat_map(grown))
    }
}

/// The same response from a polynomial of this degree, if that is higher than its own.
fn raised(block: &Block, degree: usize) -> Option<Block> {
    let place = Kind::Polynomial.place(block)?;
    let Block::Static(Static::Polynomial(map)) = &block.parts()[place] else { return None };
    let exponents = Some(Polynomial::monomials(block.inputs(), degree))
        .filter(|all| all.len() > map.exponents.len())?;
    let coefficients =
        map.coefficients.clone().resize_horizontally(exponents.len(), 0.0).add_scalar(FREE_ZERO);
    Some(replaced(block, place, Polynomial { coefficients, exponents }))
}
