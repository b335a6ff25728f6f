//! The readings of what the paper leaves open about its identifications.

#[derive(Clone, Copy)]
pub struct Reading {
    /// Empty for the declared reading.
    pub name: &'static str,
    /// Each stage is one period of a PRBS of this order.
    pub prbs_order: usize,
    /// Whether L is chosen on the training data, in place of the length of the response.
    pub chooses_length: bool,
    pub has_constant_distillate: bool,
}

pub const DECLARED: Reading =
    Reading { name: "", prbs_order: 8, chooses_length: false, has_constant_distillate: false };
const CHOSEN: Reading =
    Reading { name: "L is chosen on the training data", chooses_length: true, ..DECLARED };
const LONGER: Reading = Reading { name: "N = 1023", prbs_order: 10, ..DECLARED };

impl Reading {
    /// The example of the scores.
    pub fn of(&self, example: &str) -> String {
        if self.name.is_empty() { example.into() } else { format!("{example}, {}", self.name) }
    }
}

/// The other readings of Example 1.
pub fn of_stages() -> [Reading; 5] {
    [
        LONGER,
        Reading { name: "N = 4095", prbs_order: 12, ..DECLARED },
        CHOSEN,
        Reading { name: "N = 1023, with L chosen", prbs_order: 10, ..CHOSEN },
        Reading { name: "N = 4095, with L chosen", prbs_order: 12, ..CHOSEN },
    ]
}

/// Those of Example 2.
pub fn of_column() -> [Reading; 3] {
    [
        LONGER,
        CHOSEN,
        Reading {
            name: "the distillate flow is constant",
            has_constant_distillate: true,
            ..DECLARED
        },
    ]
}
