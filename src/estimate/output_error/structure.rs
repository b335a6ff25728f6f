//! Reads and changes the structure of a candidate's block, which is a series that begins with its delays.

use super::{FREE_ZERO, Family};
use crate::model::{Affine, Block, Curve, Delay, Dynamic, Filter, Static};
use crate::numeric::roots::{convolve, roots};

/// The delays, then the block, then an offset on each output.
pub fn framed(delays: &[usize], block: impl Into<Block>, offset: &[f64]) -> Block {
    let offset = Affine::shift(offset.iter().map(|offset| offset + FREE_ZERO).collect());
    Block::Series(vec![Delay(delays.to_vec()).into(), block.into(), offset.into()])
}

pub fn delays_of(block: &Block) -> &[usize] {
    if let Block::Dynamic(Dynamic::Delay(delay)) = &block.parts()[0] { &delay.0 } else { &[] }
}

pub fn delayed_by(block: &Block, delays: &[usize]) -> Block {
    Block::Series([&[Delay(delays.to_vec()).into()], &block.parts()[1..]].concat())
}

pub fn has_loop(block: &Block) -> bool {
    block.leaves().iter().any(|leaf| matches!(leaf, Block::Dynamic(Dynamic::Feedback(_))))
}

/// Of blocks in series, without the curves that have become lines and the filters that have become gains.
pub fn family_of(block: &Block) -> Option<Family> {
    let mut pattern = Vec::new();
    for part in block.parts() {
        pattern.extend(match part {
            Block::Static(Static::Elementwise(curves)) => {
                (!curves.0.iter().all(Curve::is_line)).then_some('N')
            }
            Block::Static(Static::Polynomial(_)) => Some('N'),
            Block::Static(_) | Block::Dynamic(Dynamic::Delay(_)) => None,
            Block::Dynamic(Dynamic::Transfer(_) | Dynamic::StateSpace(_)) => {
                (part.states() > 0).then_some('L')
            }
            _ => return None,
        });
    }
    pattern.dedup();
    match pattern[..] {
        [] | ['L'] => Some(Family::Linear),
        ['N'] | ['N', 'L'] => Some(Family::Hammerstein),
        ['L', 'N'] => Some(Family::Wiener),
        _ => None,
    }
}

/// A piecewise-linear curve goes on with its end pieces, so those must rest on more than a sample or two.
pub fn extrapolates_tamely(block: &Block) -> bool {
    block.clone().curves_mut().into_iter().all(|curve| match curve {
        Curve::PiecewiseLinear { knots, .. } => {
            let (last, least) = (knots.len() - 1, 0.01 * (knots[knots.len() - 1] - knots[0]));
            knots[1] - knots[0] >= least && knots[last] - knots[last - 1] >= least
        }
        _ => true,
    })
}

/// The parameters, less those that only choose the coordinates of a state or the scale of an inner signal.
pub fn unknowns(block: &Block) -> usize {
    let idle = |leaf: &Block| match leaf {
        Block::Dynamic(Dynamic::StateSpace(_) | Dynamic::Feedback(_)) if is_dense(leaf) => {
            leaf.states().pow(2)
        }
        Block::Static(Static::Elementwise(curves)) => {
            curves.0.iter().filter(|curve| curve.has_parameters()).count()
        }
        _ => 0,
    };
    block.parameters().len().saturating_sub(block.leaves().into_iter().map(idle).sum())
}

/// Whether its state is in any coordinates, rather than past inputs and outputs.
fn is_dense(leaf: &Block) -> bool {
    match leaf {
        Block::Dynamic(Dynamic::StateSpace(system)) => {
            system.c.iter().all(|c| *c != 0.0 && *c != 1.0)
        }
        Block::Dynamic(Dynamic::Feedback(system)) => system.maps.len() == 1,
        _ => false,
    }
}

/// Its parts, in the order in which a signal meets them.
pub fn describe(block: &Block) -> String {
    let list = |items: Vec<String>, joint: &str| {
        let same = items.iter().all(|item| *item == items[0]);
        if same { items.first().cloned().unwrap_or_default() } else { items.join(joint) }
    };
    let of_map = |map: &Static| match map {
        Static::Elementwise(curves) => {
            list(curves.0.iter().filter_map(describe_curve).collect(), " | ")
        }
        Static::Polynomial(map) => format!(
            "{} terms of degree {}",
            map.exponents.len(),
            map.exponents.iter().map(|powers| powers.iter().sum::<u32>()).max().unwrap_or(0)
        ),
        _ => String::new(),
    };
    match block {
        Block::Series(parts) => parts
            .iter()
            .map(describe)
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join(", "),
        Block::Stack(_) | Block::Parallel(_) => "a model of its own for each output".into(),
        Block::Static(map) => of_map(map),
        Block::Dynamic(Dynamic::Delay(Delay(delays))) if delays.iter().any(|delay| *delay > 0) => {
            format!("delay {}", list(delays.iter().map(usize::to_string).collect(), " | "))
        }
        Block::Dynamic(Dynamic::Transfer(transfer)) => {
            format!(
                "order {}",
                list(
                    transfer
                        .rows
                        .iter()
                        .flatten()
                        .map(|filter| (filter.denominator().len() - 1).to_string())
                        .collect(),
                    " | "
                )
            )
        }
        Block::Dynamic(Dynamic::Feedback(system)) if !is_dense(block) => {
            format!("{}, refined", system.maps.iter().map(of_map).collect::<String>())
        }
        Block::Dynamic(Dynamic::Feedback(system)) => {
            format!(
                "{} states around {} × {}",
                block.states(),
                system.maps[system.maps.len() - 1].map().outputs(),
                system.maps.iter().map(of_map).collect::<String>()
            )
        }
        Block::Dynamic(Dynamic::StateSpace(_)) => format!("{} states", block.states()),
        Block::Dynamic(_) => String::new(),
    }
}

fn describe_curve(curve: &Curve) -> Option<String> {
    Some(match curve {
        _ if curve.is_line() => "line".into(),
        Curve::Polynomial { coefficients, .. } => format!("degree {}", coefficients.len() - 1),
        Curve::Spline { coefficients, .. } => format!("spline of {}", coefficients.len() - 3),
        Curve::PiecewiseLinear { knots, .. } => format!("{} lines", knots.len() - 1),
        Curve::Saturation { .. } => "saturation".into(),
        Curve::DeadZone { .. } => "dead zone".into(),
        Curve::Logistic { .. } => "logistic".into(),
        Curve::Softplus => "softplus".into(),
        Curve::Tanh => "tanh".into(),
        Curve::Clamp { .. } | Curve::Magnitude => return None,
    })
}

fn filters_mut(parts: &mut [Block]) -> impl Iterator<Item = &mut Filter> {
    let transfers = parts.iter_mut().filter_map(|part| match part {
        Block::Dynamic(Dynamic::Transfer(transfer)) => Some(transfer.rows.iter_mut().flatten()),
        _ => None,
    });
    transfers.flatten()
}

pub fn filter_count(block: &Block) -> usize {
    filters_mut(&mut block.parts().to_vec()).count()
}

/// With one of its filters, or all, changed. `None` if `change` accepts none of them.
pub fn with_filters(
    block: &Block,
    which: Option<usize>,
    change: impl Fn(&Filter) -> Option<Filter>,
) -> Option<Block> {
    let (mut parts, mut changed) = (block.parts().to_vec(), false);
    for (i, filter) in filters_mut(&mut parts).enumerate() {
        let is_used = filter.numerator().iter().any(|b| *b != 0.0);
        if let Some(new) =
            (is_used && which.is_none_or(|which| which == i)).then(|| change(filter)).flatten()
        {
            (*filter, changed) = (new, true);
        }
    }
    changed.then_some(Block::Series(parts))
}

/// The same response from one more order: a pole and a zero that nearly cancel.
pub fn with_pole(filter: &Filter, at: f64) -> Option<Filter> {
    let numerator = convolve(filter.numerator(), &[1.0, -at + FREE_ZERO]);
    Some(Filter::new(&numerator, &convolve(filter.denominator(), &[1.0, -at])))
}

/// One order less, with the same steady gain: without the real pole and zero that are nearest each other.
///
/// A spare pole tends to drift to 1 with a zero beside it, where its state stands in for an offset; the
/// gain is then that of the other poles.
pub fn without_pole(filter: &Filter) -> Option<Filter> {
    let (b, a) = (filter.numerator(), filter.denominator());
    let real = |coefficients| {
        roots(coefficients).into_iter().filter(|root| root.im == 0.0).map(|root| root.re)
    };
    let pairs = real(a).flat_map(|pole| real(b).map(move |zero| (pole, zero)));
    let (pole, zero) = pairs.min_by(|x, y| (x.0 - x.1).abs().total_cmp(&(y.0 - y.1).abs()))?;
    let divided = |coefficients: &[f64], root: f64, gain: f64| -> Vec<f64> {
        let quotient = coefficients[..coefficients.len() - 1].iter().scan(0.0, |last, c| {
            *last = c + root * *last;
            Some(gain * *last)
        });
        quotient.collect()
    };
    let gain = if pole > 0.98 { 1.0 } else { (1.0 - zero) / (1.0 - pole) };
    Some(Filter::new(&divided(b, zero, gain), &divided(a, pole, 1.0)))
}
