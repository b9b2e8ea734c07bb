//! Filtering without branches.

/// Keeps the items for which `keep` holds, given each one's index and value.
///
/// Unlike `Vec::retain`, it copies every item and only advances past those that are kept. That is
/// faster where the processor cannot predict the answers.
#[inline]
pub fn retain<T: Copy>(items: &mut Vec<T>, keep: impl Fn(usize, T) -> bool) {
    let all = items.as_mut_slice();
    let mut kept = 0;
    for index in 0..all.len() {
        let item = all[index];
        all[kept] = item;
        kept += usize::from(keep(index, item));
    }
    items.truncate(kept);
}
