//! How many digits of a column are stored, and how far another CPU may move them.

use blockid_core::common::text::rounded;
use blockid_core::numeric::math;

#[derive(Debug, Clone, Copy)]
pub struct Precision {
    /// Significant digits. More would only record the rounding of one CPU.
    digits: usize,
    /// A column that passes through zero is also rounded to this power of ten.
    place: Option<i32>,
    /// A stored number may differ by this share of the computed one, plus `absolute`.
    relative: f64,
    absolute: f64,
    /// The share in place of `relative`, if the stored number may have been reached under other
    /// rounding.
    other_rounding: Option<f64>,
}

impl Precision {
    /// A tenth of the 1% change that must be caught, and far above what another CPU does. Values
    /// below the absolute part are rounding error.
    pub const USUAL: Self =
        Self { digits: 6, place: None, relative: 1e-3, absolute: 1e-10, other_rounding: None };
    pub const EXACT: Self = Self { digits: 17, relative: 0.0, absolute: 0.0, ..Self::USUAL };
    /// The precision for what rests on a nearly singular regression, where other rounding moves it
    /// by up to 0.2%.
    pub const SENSITIVE: Self = Self { digits: 4, relative: 5e-3, ..Self::USUAL };
    /// The precision for what is computed from such numbers.
    pub const DERIVED: Self = Self { digits: 6, ..Self::SENSITIVE };
    /// The precision for a method's score in a comparison.
    pub const FITTED: Self = Self { digits: 4, relative: 0.01, ..Self::USUAL };
    /// The same for a method that searches among structures, where other rounding can tip a choice.
    pub const SEARCHED: Self = Self { other_rounding: Some(0.25), ..Self::FITTED };

    /// For a column that passes through zero, where relative digits mean nothing: no digit is kept
    /// that is much below `floor`, and a difference of that size is allowed.
    pub fn with_floor(self, floor: f64) -> Self {
        let place = floor.is_normal().then(|| math::log10(floor / 2.0).floor() as i32);
        Self { place, absolute: self.absolute + floor, ..self }
    }

    pub fn round(self, value: f64) -> f64 {
        match self.place.map(|place| 10f64.powi(place)) {
            Some(unit) => rounded((value / unit).round() * unit, self.digits),
            None => rounded(value, self.digits),
        }
    }

    /// The precision for a stored number that may have been reached under other rounding.
    pub fn under_other_rounding(self) -> Self {
        Self { relative: self.other_rounding.unwrap_or(self.relative), ..self }
    }

    pub fn accepts(self, stored: f64, computed: f64) -> bool {
        let gap = (stored - computed).abs();
        stored == computed
            || (gap.is_finite() && gap <= self.relative * computed.abs() + self.absolute)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_precision_accepts_up_to_its_share_and_no_further() {
        let shares = [
            (Precision::USUAL, 1e-3),
            (Precision::SENSITIVE, 5e-3),
            (Precision::FITTED, 0.01),
            (Precision::FITTED.under_other_rounding(), 0.01),
            (Precision::SEARCHED, 0.01),
            (Precision::SEARCHED.under_other_rounding(), 0.25),
        ];
        for ((precision, share), side) in shares.into_iter().flat_map(|x| [(x, -1.0), (x, 1.0)]) {
            assert!(precision.accepts(-8.0 * (1.0 + side * 0.99 * share), -8.0));
            assert!(!precision.accepts(-8.0 * (1.0 + side * 1.01 * share), -8.0));
        }
        assert!(Precision::USUAL.accepts(f64::INFINITY, f64::INFINITY));
        assert!(!Precision::USUAL.accepts(1.0, f64::INFINITY));
    }

    #[test]
    fn a_floor_drops_the_digits_below_it_and_forgives_the_last_one_kept() {
        let signal = Precision::USUAL.with_floor(3e-4);
        assert_eq!([0.00123456, -4e-5, 1234.5678].map(|x| signal.round(x)), [0.0012, 0.0, 1234.57]);
        assert!(signal.accepts(2.9e-4, 0.0) && !signal.accepts(3.1e-4, 0.0));
        assert_eq!(Precision::SEARCHED.round(0.0404518), 0.04045);
    }
}
