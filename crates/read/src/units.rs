//! The units of signals, where one file's differ from another's.

/// The spellings of a unit, its size, and its zero, both in the first unit of its quantity.
type Unit = (&'static str, f64, f64);

/// Gauge and absolute pressures are not among them, since the atmosphere between them is not
/// stated.
#[rustfmt::skip]
const QUANTITIES: [&[Unit]; 11] = [
    &[("Pa", 1.0, 0.0), ("hPa mbar", 1e2, 0.0), ("kPa", 1e3, 0.0), ("bar", 1e5, 0.0), ("MPa", 1e6, 0.0), ("psi", 6_894.757_293_168, 0.0), ("atm", 101_325.0, 0.0)],
    &[("K kelvin", 1.0, 0.0), ("°C ºC degC celsius", 1.0, 273.15), ("°F ºF degF", 5.0 / 9.0, 459.67 * 5.0 / 9.0)],
    &[("m", 1.0, 0.0), ("km", 1e3, 0.0), ("cm", 1e-2, 0.0), ("mm", 1e-3, 0.0), ("µm μm um", 1e-6, 0.0), ("in inch", 0.0254, 0.0), ("ft", 0.3048, 0.0)],
    &[("m3/s m³/s", 1.0, 0.0), ("m3/h m³/h", 1.0 / 3600.0, 0.0), ("L/s", 1e-3, 0.0), ("L/min lpm", 1e-3 / 60.0, 0.0), ("L/h", 1e-3 / 3600.0, 0.0), ("mL/min", 1e-6 / 60.0, 0.0)],
    &[("kg/s", 1.0, 0.0), ("g/s", 1e-3, 0.0), ("kg/min", 1.0 / 60.0, 0.0), ("kg/h", 1.0 / 3600.0, 0.0), ("t/h", 1.0 / 3.6, 0.0)],
    &[("V volt volts", 1.0, 0.0), ("kV", 1e3, 0.0), ("mV", 1e-3, 0.0), ("µV μV uV", 1e-6, 0.0)],
    &[("A amp amps", 1.0, 0.0), ("kA", 1e3, 0.0), ("mA", 1e-3, 0.0), ("µA μA uA", 1e-6, 0.0)],
    &[("W", 1.0, 0.0), ("mW", 1e-3, 0.0), ("kW", 1e3, 0.0), ("MW", 1e6, 0.0)],
    &[("N", 1.0, 0.0), ("kN", 1e3, 0.0), ("gf", 9.806_65e-3, 0.0), ("kgf", 9.806_65, 0.0), ("lbf", 4.448_221_615_260_5, 0.0)],
    &[("rad", 1.0, 0.0), ("° deg degree degrees", std::f64::consts::PI / 180.0, 0.0)],
    &[("% pct percent", 1.0, 0.0)],
];

/// Letter case counts only where it tells two units apart, as it does `mW` and `MW`.
fn find(units: &[Unit], text: &str) -> Option<Unit> {
    let spelt = |same: fn(&str, &str) -> bool| {
        units.iter().copied().filter(move |unit| unit.0.split(' ').any(|name| same(name, text)))
    };
    let mut loosely = spelt(str::eq_ignore_ascii_case);
    spelt(|a, b| a == b).next().or(loosely.next().filter(|_| loosely.next().is_none()))
}

/// The factor and then the offset that take a value `from` one unit `to` the other, if those are
/// known.
pub fn conversion(from: &str, to: &str) -> Option<(f64, f64)> {
    let [from, to] = [from, to].map(|unit| unit.replace(' ', ""));
    let known = QUANTITIES.iter().find_map(|units| find(units, &from).zip(find(units, &to)));
    let between = known.map(|(from, to)| (from.1 / to.1, (from.2 - to.2) / to.1));
    between.or(from.eq_ignore_ascii_case(&to).then_some((1.0, 0.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_pairs_are_converted_and_others_are_not() {
        let converted = |value: f64, from, to| {
            conversion(from, to)
                .map(|(factor, offset)| (1e6 * (factor * value + offset)).round() / 1e6)
        };
        assert_eq!(converted(212.0, "°F", "deg C"), Some(100.0));
        assert_eq!(converted(1.5, "BAR", "kPa"), Some(150.0));
        assert_eq!(converted(1.0, "MW", "mW"), Some(1e9));
        assert_eq!(converted(7.0, "RPM", "rpm"), Some(7.0));
        assert_eq!([converted(1.0, "barg", "bar"), converted(1.0, "V", "A")], [None; 2]);
    }
}
