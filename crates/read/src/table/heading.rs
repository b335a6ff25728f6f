//! A column's heading, which may hold its unit.

/// `u1` and `V` from `u1 [V]` or `u1 (V)`.
pub fn split_unit(name: &str) -> (&str, Option<&str>) {
    match name.find(['(', '[']) {
        Some(open) if open > 0 && name.ends_with([')', ']']) => {
            (name[..open].trim_end(), Some(name[open + 1..name.len() - 1].trim()))
        }
        _ => (name, None),
    }
}
