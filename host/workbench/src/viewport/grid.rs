//! Arranges the panes in rows and columns.

use eframe::egui::{self, Rect};
use image::RgbImage;

/// The points between two panes.
const GAP: f32 = 2.0;
/// The width over the height that suits a pane best.
const BEST_ASPECT: f32 = 1.2;

/// How many of `count` panes lie in a row. Four panes are two by two. Any other number gets the
/// columns that leave each pane room for the largest picture of [`BEST_ASPECT`].
pub fn column_count(area: Rect, count: usize) -> usize {
    if count == 4 {
        return 2;
    }
    let picture_width = |columns: usize| {
        let rows = count.div_ceil(columns);
        let by_width = area.width() / columns as f32;
        let by_height = BEST_ASPECT * area.height() / rows as f32;
        by_width.min(by_height)
    };
    (1..=count)
        .max_by(|&a, &b| picture_width(a).total_cmp(&picture_width(b)))
        .unwrap_or(1)
}

/// The place of the pane `index` of `count`.
pub fn cell(area: Rect, index: usize, count: usize, columns: usize) -> Rect {
    let gap = egui::Vec2::splat(GAP);
    let rows = count.div_ceil(columns);
    let pitch = (area.size() + gap) / egui::vec2(columns as f32, rows as f32);
    let column = index % columns;
    let row = index / columns;
    let corner = area.min + pitch * egui::vec2(column as f32, row as f32);
    Rect::from_min_size(corner.round(), (pitch - gap).round())
}

/// One image of all `images`, row by row. Returns `None` if there are none.
pub fn contact_sheet(images: &[&RgbImage], columns: usize) -> Option<RgbImage> {
    let width = images.iter().map(|image| image.width()).max()?;
    let height = images.iter().map(|image| image.height()).max()?;
    let columns = columns.clamp(1, images.len()) as u32;
    let rows = (images.len() as u32).div_ceil(columns);

    let mut sheet = RgbImage::new(columns * width, rows * height);
    for (index, &image) in (0..).zip(images) {
        let left = index % columns * width;
        let top = index / columns * height;
        image::imageops::replace(&mut sheet, image, left.into(), top.into());
    }
    Some(sheet)
}
