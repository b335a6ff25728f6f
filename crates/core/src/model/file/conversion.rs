//! Between the blocks in memory and their parts.

use super::part::{AffineMap, Fraction, Part, Rows};
use crate::model::blocks::dynamic::Dynamic;
use crate::model::blocks::laguerre::Pole;
use crate::model::blocks::static_map::Static;
use crate::model::*;
use crate::numeric::{Matrix, rows};

/// Far above any model, and low enough that a slip of the hand cannot fill the memory.
const MOST_STATES: usize = 1_000_000;
const HIGHEST_ORDER: usize = 100;

fn require(condition: bool, what: &str) -> Result<(), String> {
    if condition {
        Ok(())
    } else {
        Err(format!("{what} has the wrong size or an impossible value"))
    }
}

fn matrix(rows: Rows, columns: usize, what: &str) -> Result<Matrix, String> {
    require(!rows.is_empty() && columns > 0 && rows.iter().all(|row| row.len() == columns), what)?;
    Ok(Matrix::from_row_slice(rows.len(), columns, &rows.concat()))
}

impl AffineMap {
    fn of(affine: &Affine) -> Self {
        Self { weights: rows(&affine.weights), offset: affine.offset.clone() }
    }

    fn build(self, inputs: usize) -> Result<Affine, String> {
        require(self.offset.len() == self.weights.len(), "an affine map's offset")?;
        Ok(Affine { weights: matrix(self.weights, inputs, "an affine map")?, offset: self.offset })
    }
}

fn inverse(degree: usize, coefficients: Rows, limits: Vec<(f64, f64)>) -> Result<Inverse, String> {
    let ordered = limits.iter().all(|(low, high)| low <= high);
    require(
        ordered && degree <= HIGHEST_ORDER && coefficients.len() == limits.len(),
        "an inverse",
    )?;
    let coefficients = matrix(coefficients, degree * limits.len(), "an inverse")?;
    Ok(Inverse {
        forward: Polynomial { exponents: Polynomial::powers(limits.len(), degree), coefficients },
        limits,
    })
}

impl Part {
    pub(crate) fn of(block: &Block) -> Self {
        let all = |blocks: &[Block]| blocks.iter().map(Self::of).collect();
        match block {
            Block::Series(blocks) => Self::Series { blocks: all(blocks) },
            Block::Parallel(blocks) => Self::Sum { blocks: all(blocks) },
            Block::Stack(blocks) => Self::Stack { blocks: all(blocks) },
            Block::Static(map) => Self::of_map(map),
            Block::Dynamic(Dynamic::Delay(delay)) => Self::Delay { samples: delay.0.clone() },
            Block::Dynamic(Dynamic::Transfer(transfer)) => {
                let filter = |filter: &Filter| Fraction {
                    numerator: filter.numerator().to_vec(),
                    denominator: filter.denominator().to_vec(),
                };
                Self::Transfer {
                    filters: transfer
                        .rows
                        .iter()
                        .map(|row| row.iter().map(filter).collect())
                        .collect(),
                }
            }
            Block::Dynamic(Dynamic::StateSpace(StateSpace { a, b, c, d })) => {
                Self::StateSpace { a: rows(a), b: rows(b), c: rows(c), d: rows(d) }
            }
            Block::Dynamic(Dynamic::Continuous(block)) => Self::Continuous {
                numerator: block.numerator.clone(),
                denominator: block.denominator.clone(),
                delay: block.delay,
            },
            Block::Dynamic(Dynamic::Laguerre(bank)) => match bank.pole {
                Pole::Discrete(pole) => Self::Laguerre { pole, terms: bank.terms() },
                Pole::Continuous(rate) => Self::ContinuousLaguerre { rate, terms: bank.terms() },
            },
            Block::Dynamic(Dynamic::Hysteresis(block)) => {
                let each = |value: fn(&Play) -> f64| {
                    block.0.iter().map(|plays| plays.iter().map(value).collect()).collect()
                };
                match block.as_backlash() {
                    Some(widths) => Self::Backlash { widths },
                    None => Self::Hysteresis {
                        widths: each(|play| play.width),
                        weights: each(|play| play.weight),
                    },
                }
            }
            Block::Dynamic(Dynamic::Feedback(Feedback { drive, maps, update, readout })) => {
                Self::Feedback {
                    drive: AffineMap::of(drive),
                    maps: maps.iter().map(Self::of_map).collect(),
                    update: AffineMap::of(update),
                    readout: AffineMap::of(readout),
                }
            }
        }
    }

    fn of_map(map: &Static) -> Self {
        let parts = |inverse: &Inverse| {
            let coefficients = &inverse.forward.coefficients;
            (
                coefficients.ncols() / inverse.limits.len(),
                rows(coefficients),
                inverse.limits.clone(),
            )
        };
        match map {
            Static::Affine(affine) => {
                Self::Affine { weights: rows(&affine.weights), offset: affine.offset.clone() }
            }
            Static::Elementwise(curves) => Self::Curves { curves: curves.0.clone() },
            Static::Polynomial(map) => Self::Polynomial {
                exponents: map.exponents.clone(),
                coefficients: rows(&map.coefficients),
            },
            Static::Lookup(table) => {
                Self::Table { levels: table.levels.clone(), values: rows(&table.values) }
            }
            Static::Inverse(inverse) => {
                let (degree, coefficients, limits) = parts(inverse);
                Self::Inverse { degree, coefficients, limits }
            }
            Static::Preimage(preimage) => {
                let (degree, coefficients, limits) = parts(&preimage.point);
                Self::Preimage { degree, coefficients, radii: rows(&preimage.radii), limits }
            }
        }
    }

    /// The block, if it is sound and takes `inputs` signals.
    pub(crate) fn build(self, inputs: usize, dt: f64) -> Result<Block, String> {
        let branches = |blocks: Vec<Self>| -> Result<Vec<Block>, String> {
            require(!blocks.is_empty(), "a list of blocks")?;
            blocks.into_iter().map(|block| block.build(inputs, dt)).collect()
        };
        let block: Block = match self {
            Self::Series { blocks } => Block::Series(Self::in_series(blocks, inputs, dt)?),
            Self::Stack { blocks } => Block::Stack(branches(blocks)?),
            Self::Sum { blocks } => {
                let branches = branches(blocks)?;
                require(
                    branches.iter().all(|branch| branch.outputs() == branches[0].outputs()),
                    "a sum",
                )?;
                Block::Parallel(branches)
            }
            Self::Affine { weights, offset } => AffineMap { weights, offset }.build(inputs)?.into(),
            Self::Curves { curves } => {
                require(curves.iter().all(Curve::is_sound), "a curve")?;
                Elementwise(curves).into()
            }
            Self::Polynomial { exponents, coefficients } => {
                let sound = |powers: &Vec<u32>| {
                    powers.len() == inputs
                        && powers.iter().all(|power| *power as usize <= HIGHEST_ORDER)
                };
                require(exponents.iter().all(sound), "a polynomial's exponents")?;
                Polynomial {
                    coefficients: matrix(coefficients, exponents.len(), "a polynomial")?,
                    exponents,
                }
                .into()
            }
            Self::Table { levels, values } => {
                require(
                    levels
                        .iter()
                        .all(|levels| levels.len() > 1 && levels.is_sorted_by(|a, b| a < b)),
                    "a table's levels",
                )?;
                let points = levels.iter().map(Vec::len).fold(1, usize::saturating_mul);
                Lookup { values: matrix(values, points, "a table")?, levels }.into()
            }
            Self::Inverse { degree, coefficients, limits } => {
                inverse(degree, coefficients, limits)?.into()
            }
            Self::Preimage { degree, coefficients, radii, limits } => {
                let point = inverse(degree, coefficients, limits)?;
                let radii = matrix(radii, point.forward.coefficients.ncols(), "a preimage")?;
                require(radii.nrows() == point.limits.len(), "a preimage")?;
                Preimage::new(point, &radii).into()
            }
            Self::Delay { samples } => {
                require(samples.iter().all(|samples| *samples <= MOST_STATES), "a delay")?;
                Delay(samples).into()
            }
            Self::Transfer { filters } => {
                let sound = |filter: &Fraction| {
                    !filter.numerator.is_empty() && filter.denominator.first() == Some(&1.0)
                };
                require(
                    !filters.is_empty()
                        && filters.iter().all(|row| row.len() == inputs && row.iter().all(sound)),
                    "a transfer matrix",
                )?;
                let row = |row: &Vec<Fraction>| {
                    row.iter()
                        .map(|filter| Filter::new(&filter.numerator, &filter.denominator))
                        .collect()
                };
                Transfer { rows: filters.iter().map(row).collect() }.into()
            }
            Self::StateSpace { a, b, c, d } => {
                let n = a.len();
                let what = "a state-space matrix";
                require(b.len() == n && c.len() == d.len(), what)?;
                StateSpace {
                    a: matrix(a, n, what)?,
                    b: matrix(b, inputs, what)?,
                    c: matrix(c, n, what)?,
                    d: matrix(d, inputs, what)?,
                }
                .into()
            }
            Self::Continuous { numerator, denominator, delay } => {
                let proper = (2..=HIGHEST_ORDER).contains(&denominator.len())
                    && (1..=denominator.len()).contains(&numerator.len());
                require(
                    proper && (0.0..=MOST_STATES as f64).contains(&(delay / dt)),
                    "a continuous block",
                )?;
                Continuous::new(&numerator, &denominator, delay, dt).into()
            }
            Self::Laguerre { terms, .. } | Self::ContinuousLaguerre { terms, .. }
                if !(1..=HIGHEST_ORDER).contains(&terms) =>
            {
                return Err(format!("a Laguerre bank must have 1 to {HIGHEST_ORDER} terms"));
            }
            Self::Laguerre { pole, terms } => Laguerre::discrete(inputs, pole, terms).into(),
            Self::ContinuousLaguerre { rate, terms } => {
                Laguerre::continuous(inputs, rate, terms, dt).into()
            }
            Self::Backlash { widths } => {
                require(widths.iter().all(|width| *width >= 0.0), "a backlash")?;
                Hysteresis::backlash(&widths).into()
            }
            Self::Hysteresis { widths, weights } => {
                let is_sound =
                    |row: &Vec<f64>| !row.is_empty() && row.iter().all(|width| *width >= 0.0);
                require(
                    widths.iter().map(Vec::len).eq(weights.iter().map(Vec::len))
                        && widths.iter().all(is_sound),
                    "a hysteresis",
                )?;
                let plays = |(widths, weights): (Vec<f64>, Vec<f64>)| {
                    widths
                        .into_iter()
                        .zip(weights)
                        .map(|(width, weight)| Play { width, weight })
                        .collect()
                };
                Hysteresis(widths.into_iter().zip(weights).map(plays).collect()).into()
            }
            Self::Feedback { drive, maps, update, readout } => {
                let known = update.weights.len() + inputs;
                let drive = drive.build(known)?;
                let maps = Self::in_series(maps, drive.offset.len(), dt)?;
                let all = known + maps[maps.len() - 1].outputs();
                let without_memory = |block| {
                    if let Block::Static(map) = block {
                        Ok(map)
                    } else {
                        Err("a loop may hold only static maps")
                    }
                };
                let maps = maps.into_iter().map(without_memory).collect::<Result<_, _>>()?;
                Feedback { drive, maps, update: update.build(all)?, readout: readout.build(all)? }
                    .into()
            }
        };
        require(
            inputs > 0
                && block.inputs() == inputs
                && block.outputs().max(block.states()) <= MOST_STATES,
            "a block",
        )?;
        Ok(block)
    }

    fn in_series(blocks: Vec<Self>, inputs: usize, dt: f64) -> Result<Vec<Block>, String> {
        require(!blocks.is_empty(), "a list of blocks")?;
        let mut built: Vec<Block> = Vec::new();
        for block in blocks {
            built.push(block.build(built.last().map_or(inputs, Block::outputs), dt)?);
        }
        Ok(built)
    }
}
