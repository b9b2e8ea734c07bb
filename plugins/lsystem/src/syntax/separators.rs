//! Splits a line that holds several rules or settings. `;` and `,` are symbols too, so they
//! separate only where a rule or a setting follows them.

use super::arrow::{Arrow, has_arrow};
use super::cursor::Cursor;
use super::labels::{Heading, heading, is_rule_label};

/// The statements in `line`. `is_setting` tells whether a heading is a setting's.
pub fn split<'a>(line: Cursor<'a>, is_setting: impl Fn(&Heading) -> bool) -> Vec<Cursor<'a>> {
    let offsets = separators(line);
    let uses_arrows = line.rest().contains("->");

    let mut statements = Vec::new();
    // A piece lies between two marks. A statement is one or more pieces.
    let mut start = 0;
    let mut piece_start = 0;
    // What the current statement has been found to be.
    let mut in_setting = false;
    let mut in_rule = false;
    for (index, &offset) in offsets.iter().enumerate() {
        let before = line.part(piece_start..offset);
        let next_end = offsets.get(index + 1).copied().unwrap_or(line.rest().len());
        let next = line.part(offset + 1..next_end);
        piece_start = offset + 1;

        in_setting |= heading(before).is_some_and(|heading| is_setting(&heading));
        in_rule |= !in_setting && has_arrow(without_label(before));
        // In `A = F;n : 2`, the number is a weight.
        let may_be_weight = |heading: &Heading| in_rule && heading.is_short() && heading.has_colon;
        let starts_setting =
            heading(next).is_some_and(|heading| is_setting(&heading) && !may_be_weight(&heading));
        let ends_list = !statements.is_empty() && offset + 1 == line.rest().len();
        let is_separator = ends_list || starts_setting || is_rule(next, uses_arrows);
        if (in_setting || in_rule) && is_separator {
            statements.push(line.part(start..offset));
            start = offset + 1;
            in_setting = false;
            in_rule = false;
        }
    }
    statements.push(line.part(start..line.rest().len()));
    statements.retain(|statement| !statement.is_empty());
    statements
}

/// A rule without its label, and without parentheses around it.
fn without_label(piece: Cursor) -> Cursor {
    let label = heading(piece).filter(|heading| is_rule_label(&heading.name));
    label
        .map_or(piece, |label| label.value)
        .without_parentheses()
}

/// Whether `piece` is a rule. In a line that `uses_arrows`, such as `A -> F;F : t = 1`, an `=`
/// after a colon is in a weight.
fn is_rule(piece: Cursor, uses_arrows: bool) -> bool {
    let piece = without_label(piece);
    let text = piece.rest();
    let is_weight = uses_arrows && text.contains(':') && !text.contains("->");
    Arrow::find(piece).is_some_and(|arrow| arrow.offset > 0) && !is_weight
}

/// The offsets of `;` and `,` outside parentheses and braces, and before a comment.
fn separators(line: Cursor) -> Vec<usize> {
    let text = line.rest();
    let mut offsets = Vec::new();
    let mut braces = 0usize;
    for offset in line.outer_offsets() {
        match text.as_bytes()[offset] {
            b'{' => braces += 1,
            b'}' => braces = braces.saturating_sub(1),
            b';' | b',' if braces == 0 => offsets.push(offset),
            b' ' if text[offset..].starts_with(" //") => break,
            _ => {}
        }
    }
    offsets
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::clean::CleanText;

    #[test]
    fn a_mark_separates_only_before_a_rule() {
        for (line, pieces) in [
            ("A=FB,B=F", &["A=FB", "B=F"][..]),
            ("A->;F;B->F;", &["A->;F", "B->F"]),
            ("A=F;F", &["A=F;F"]),
            ("p1: ; : t > 0 -> F", &["p1: ; : t > 0 -> F"]),
            ("A = F;n : 2", &["A = F;n : 2"]),
            ("A -> F;F : t = 1", &["A -> F;F : t = 1"]),
        ] {
            let line = CleanText::new(line, 0);
            let found = split(line.cursor(), |heading| heading.name == "generations");
            assert_eq!(found.iter().map(Cursor::rest).collect::<Vec<_>>(), pieces);
        }
    }
}
