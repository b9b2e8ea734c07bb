//! What the turtle does.

use crate::support::{plant, segment_ends, tip, word};
use spinney_sdk::glam::Vec3;

#[test]
fn the_turtle_turns_as_documented() {
    for (axiom, end) in [
        ("F", [0.0, 1.0, 0.0]),
        ("+F", [-1.0, 0.0, 0.0]),
        ("-F", [1.0, 0.0, 0.0]),
        ("&F", [0.0, 0.0, 1.0]),
        ("^F", [0.0, 0.0, -1.0]),
        ("/+F", [0.0, 0.0, 1.0]),
        ("\\+F", [0.0, 0.0, -1.0]),
        ("|F", [0.0, -1.0, 0.0]),
        ("*+F", [1.0, 0.0, 0.0]),
        ("+$&F", [0.0, 1.0, 0.0]),
        ("&$&F", [0.0, 1.0, 0.0]),
        ("[+F]fhH", [0.0, 2.0, 0.0]),
        ("\"\"_F", [0.0, 0.9, 0.0]),
        (";(4)@(2)+F(2)", [0.0, -2.0, 0.0]),
    ] {
        let found = tip(&format!("angle: 90\naxiom: {axiom}"));
        assert!(found.distance(Vec3::from(end)) < 1e-5, "{axiom}: {found}");
    }
}

#[test]
fn an_exclamation_mark_multiplies_the_width_or_in_abop_sets_it() {
    let radius = |dialect: &str| {
        let grammar = format!("dialect: {dialect}\nthickness: 0.4\naxiom: !(0.5)F");
        plant(&grammar, 0).segments[0].radius
    };
    assert_eq!(radius("houdini"), 0.1);
    assert_eq!(radius("abop"), 0.25);
}

#[test]
fn tropism_and_t_bend_by_the_torque() {
    // The tip of two level segments, if the second bends down by this angle.
    let sag = |radians: f32| Vec3::new(-1.0 - radians.cos(), -radians.sin(), 0.0);
    for (text, end) in [
        (
            "axiom: +(90)FF\ntropism: 0, -1, 0\nelasticity: 0.3",
            sag(0.3),
        ),
        ("axiom: +(90)FT(30)F", sag(30f32.to_radians())),
        ("axiom: +(90)FTF\ngravity: -10", sag(-10f32.to_radians())),
        ("axiom: +(90)FT(170)F", sag(90f32.to_radians())),
        ("axiom: FT(30)F", Vec3::Y * 2.0),
    ] {
        assert!(tip(text).abs_diff_eq(end, 1e-5), "{text}: {}", tip(text));
    }
}

#[test]
fn a_polygon_is_filled_by_facets_of_its_area() {
    for (text, expected) in [
        ("axiom: {.f.+f.+f.}", 1.0),
        ("axiom: {f+f+f+f}\ndialect: abop", 1.0),
        // An L, which is concave.
        ("axiom: {.ff.+f.+f.-f.+f.}\ndialect: forestgen", 3.0),
        ("axiom: {.f.{.f.+f.}+f.}", 0.5 + 0.5),
        ("axiom: {A}\nA = .f.+f.", 0.5),
    ] {
        let plant = plant(&format!("angle: 90\n{text}"), 0);
        assert!(plant.segments.is_empty(), "{text}");

        let mut area = 0.0;
        for leaf in plant.leaves.iter() {
            // In its own frame, a facet has a base of 1 and a height of its apex's X.
            let apex = leaf.apex().unwrap();
            area += apex.x * leaf.frame.scale.powi(2) / 2.0;

            let corner = leaf.frame.point(apex);
            let grid_point = corner.round().with_z(0.0);
            assert!(corner.abs_diff_eq(grid_point, 1e-3), "{text}");
        }
        assert!((area - expected).abs() < 1e-3, "{text}: {area}");
    }
}

#[test]
fn any_symbol_can_stand_for_any_command() {
    let mapped = "map a = F(2)\nmap l = +(90)\nmap o = [\nmap e = ]\nmap F =\nmap r = /(90)&(90)\naxiom: aolaeFra(3)";
    assert_eq!(word(mapped), "aolaeFra(3)");
    let ends = |text: &str| -> Vec<Vec3> {
        let ends = segment_ends(&plant(text, 0));
        ends.into_iter().map(Vec3::round).collect()
    };
    assert_eq!(ends(mapped), ends("axiom: F(2)[+(90)F(2)]/(90)&(90)F(3)"));
}

#[test]
fn an_xml_grammar_grows_as_its_text_does() {
    let xml = r#"<?xml version="1.0"?>
        <LSYSTEM DESC="Bush" INITAGE="3">
          <VARIABLE CHAR="B" DESC=""></VARIABLE>
          <INITIATOR START="dB"/>
          <PRODUCTION P="B" S="d(aBL)dB" LIKELIHOOD=""/>
          <COMMAND SYMBOL="d" CMD="F" ARG="0.5"/>
          <COMMAND SYMBOL="( " CMD="[" ARG=" "/>
          <COMMAND SYMBOL=")" CMD="]"/>
          <COMMAND SYMBOL="a" CMD="R" ARG=" 30.0, -20.0, 10.0"/>
          <COMMAND SYMBOL="L" CMD="L" ARG="2"/>
        </LSYSTEM>"#;
    let text = "generations: 3\nstep: 0.5\naxiom: FB\nB = F[&(30)\\(20)+(10)BJ(2)]FB";
    let read = plant(xml, 0);
    let written = plant(text, 0);
    assert_eq!(read.segments.len(), 15);
    assert_eq!(read.leaves.len(), 7);
    for (a, b) in read.segments.iter().zip(&*written.segments) {
        assert!(a.end.abs_diff_eq(b.end, 1e-5));
    }
    assert_eq!(read.leaves[0].frame.scale, written.leaves[0].frame.scale);
}
