use blockid_core::seeded;
use proptest::prelude::*;

use super::*;

fn labels(axis: Axis, values: &[f64]) -> String {
    let ticks = axis.scale(values, 0.0, 7).ticks;
    ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
}

#[test]
fn ticks_are_round_numbers() {
    assert_eq!(labels("x".into(), &[-0.45, 0.45]), "−0.4 −0.2 0.0 0.2 0.4");
    assert_eq!(labels("x".into(), &[0.0, 2.1e-5]), "0 0.5×10⁻⁵ 1.0×10⁻⁵ 1.5×10⁻⁵ 2.0×10⁻⁵");
    assert_eq!(labels(Axis::log("x"), &[0.0, 2e-5, 0.3]), "10⁻⁴ 10⁻³ 10⁻² 10⁻¹");
    assert_eq!(labels(Axis::log("x"), &[0.8, 12.0]), "1 2 5 10");
}

#[test]
fn markup_in_a_label_stays_text() {
    let name = "<script>ξ & \u{1}\"co\"</script>";
    let layer = Layer::line(&[0.0, 1.0], &[0.0, 1.0], Pen::series(1)).named(name);
    let svg =
        Figure::new("f", name, "").panel(name, Plot::new(name, name).with(layer)).svg().unwrap();
    assert!(!svg.contains("<script>") && svg.contains("&lt;script&gt;ξ &amp;"));
    assert!(png(&svg).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn the_tags_of_coinciding_points_are_written_apart() {
    let tags = ["first", "other"];
    let points =
        Layer::points(&[0.5; 2], &[0.5; 2], Pen::series(0)).tagged(tags.map(Into::into).into());
    let plot =
        Plot::new("x", "y").with(Layer::line(&[0.0, 1.0], &[0.0, 1.0], Pen::GUIDE)).with(points);
    let svg = Figure::new("f", "", "").panel("", plot).svg().unwrap();
    let [first, other] =
        tags.map(|tag| svg[..svg.find(tag).unwrap()].rsplit("<text").next().unwrap());
    assert_ne!(first, other);
}

proptest! {
    #![proptest_config(seeded!())]
    #[test]
    fn any_numbers_can_be_drawn(values in prop::collection::vec(prop::num::f64::ANY, 0..6), log: bool) {
        let axis = if log { Axis::log("v") } else { "v".into() };
        let plot = Plot::new(axis.clone(), axis).with(Layer::stems(&values, &values, Pen::TRUTH));
        prop_assert!(!Figure::new("f", "", "").panel("", plot).svg().unwrap().contains("NaN"));
    }
}

#[test]
fn pictures_may_differ_only_by_the_rounding_of_a_shade() {
    let picture = |width: u32, grey: u32| {
        let fill = format!("<rect width='9' height='4' fill='rgb({grey},{grey},{grey})'/>");
        png(&format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='4'>{fill}</svg>"
        ))
    };
    let like_the_first = |other: Vec<u8>| looks_the_same(&picture(4, 100).unwrap(), &other);
    assert!(like_the_first(picture(4, 102).unwrap()) && !like_the_first(picture(4, 103).unwrap()));
    assert!(!like_the_first(picture(5, 100).unwrap()) && !like_the_first(b"no picture".into()));
}
