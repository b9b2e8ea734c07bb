//! Reading Arbaro's XML.

use crate::support::changed;
use spinney_parametric::{Model, arbaro};
use spinney_sdk::Error;

/// A file whose `body` starts on line 3.
fn file(body: &str) -> String {
    format!("<arbaro>\n<species name='é'>\n{body}\n</species>\n</arbaro>\n")
}

fn param(name: &str, value: &str) -> String {
    format!("<param name='{name}' value='{value}'/>\n")
}

fn line_of(error: &Error, text: &str) -> usize {
    let (_, bytes) = error.place.clone().unwrap();
    text[..bytes.start].matches('\n').count() + 1
}

#[test]
fn a_file_sets_what_it_names_however_it_is_spelled() {
    let values = [("scale", 2.5), ("branches_2", 7.0), ("shape", 5.0)];
    let expected = changed(Model::default(), &values);
    let plain = file(&(param("Scale", "2.5") + &param("2Branches", "7") + &param("Shape", "5")));
    for text in [
        plain.clone(),
        plain.replace('\'', "\"").replace('\n', "\r\n"),
        plain.replace("'7'", "' 7.0 '").replace("2.5", "+25E-1"),
        plain.replace("/>", "><!-- <param name='Scale' value='1'/> --></param>"),
        format!("\n  <?xml version='1.0' encoding='ISO-8859-1'?><!DOCTYPE arbaro>{plain}"),
    ] {
        let species = arbaro::read("a.xml", &text).unwrap();
        assert_eq!(species.model, expected, "{text}");
        assert!(species.warnings.is_empty() && species.notes.is_empty());
    }
}

#[test]
fn each_mistake_is_named_at_its_line() {
    for (body, says) in [
        (param("scale", "3"), "did you mean `Scale`?"),
        (param("4Length", "3"), "levels past 3"),
        (
            param("Shape", "9"),
            "`Shape` must be a whole number from 0 to 8",
        ),
        (param("Levels", "2.5"), "`Levels` must be a whole number"),
        (param("Scale", "NaN"), "but is `NaN`"),
        (param("Scale", "1,5"), "decimal point"),
        (param("", "1"), "no parameter ``"),
        ("<param name='Scale'/>".to_owned(), "`Scale` has no `value`"),
        (
            "<Param name='Scale' value='1'/>".to_owned(),
            "found `Param`",
        ),
        ("<param name=Scale/>".to_owned(), "not well formed"),
        ("<a>".repeat(100_000) + &"</a>".repeat(100_000), "found `a`"),
    ] {
        let text = format!("\n{}", file(&body));
        let errors = arbaro::read("a.xml", &text).unwrap_err();
        let said = format!("{} {}", errors[0].message, errors[0].help);
        assert!(errors.len() == 1 && said.contains(says), "{said}");
        assert_eq!(line_of(&errors[0], &text), 4, "{said}");
    }
}

#[test]
fn a_file_that_ends_early_is_refused_at_its_end() {
    let text = file(&param("Scale", "3")).replace("</arbaro>", "");
    let errors = arbaro::read("a.xml", &text).unwrap_err();
    assert_eq!(line_of(&errors[0], &text), 5);
}

#[test]
fn what_is_guessed_or_ignored_is_said() {
    let body = [
        param("Scale", "3"),
        param("Scale", "4"),
        param("LeafShape", "heart"),
        param("Smooth", "0.5"),
        "</species><species>".to_owned(),
    ];
    let text = file(&body.concat());
    let species = arbaro::read("a.xml", &text).unwrap();
    assert_eq!(species.model, changed(Model::default(), &[("scale", 4.0)]));

    let lines =
        |all: &[Error]| -> Vec<usize> { all.iter().map(|one| line_of(one, &text)).collect() };
    assert_eq!(lines(&species.warnings), [7, 4]);
    assert_eq!(lines(&species.notes), [5, 6]);
}
