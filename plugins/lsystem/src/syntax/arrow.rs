//! Finds the `=` or the arrow that separates a rule's two sides.

use super::cursor::Cursor;

/// The longer of two that end alike comes first.
const ARROWS: [&str; 3] = ["-->", "->", "=>"];

/// Where a rule's `=` or arrow is, in bytes.
#[derive(Clone, Copy)]
pub struct Arrow {
    pub offset: usize,
    pub length: usize,
}

impl Arrow {
    pub fn find(line: Cursor) -> Option<Self> {
        let arrow = ARROWS.into_iter().find_map(|arrow| {
            let offset = line.find(arrow).last()?;
            Some(Self {
                offset,
                length: arrow.len(),
            })
        });
        let Some(equals) = last_lone_equals(line) else {
            return arrow;
        };

        // With both, an `=` before the arrow is in the condition, and one after a later colon is in
        // the weight. Otherwise the seeming arrow is symbols, as in `->B = F`.
        if let Some(arrow) = arrow
            && (equals <= arrow.offset || line.rest()[arrow.offset..equals].contains(':'))
        {
            return Some(arrow);
        }
        Some(Self {
            offset: equals,
            length: 1,
        })
    }

    /// What stands before it in `line`: the predecessor, the context and the condition.
    pub fn head(self, line: Cursor) -> Cursor {
        line.before(self.offset)
    }

    /// What stands after it in `line`: the successor and the weight.
    pub fn body(self, line: Cursor) -> Cursor {
        line.starting_at(self.offset + self.length)
    }
}

/// Whether `line` has an `=` or an arrow, as a rule does.
pub fn has_arrow(line: Cursor) -> bool {
    Arrow::find(line).is_some()
}

/// The offset of the last `=` that is not part of `<=`, `>=`, `!=` or `==` after a colon. It is the
/// last one that counts, since a condition may hold an `=` and a successor may not.
fn last_lone_equals(line: Cursor) -> Option<usize> {
    let text = line.rest();
    let colon = line.find(":").next().unwrap_or(usize::MAX);
    let is_comparison = |offset: usize| {
        let is_joined =
            text[..offset].ends_with(['<', '>', '!', '=']) || text[offset + 1..].starts_with('=');
        offset > colon && is_joined
    };
    line.find("=")
        .filter(|&offset| !is_comparison(offset))
        .last()
}
