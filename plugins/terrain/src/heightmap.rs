//! Turns a file's numbers into ground in metres.

use crate::grid::{Extremes, Grid, HIGHEST_LAND};
use crate::parameters::Ground;
use crate::spacing::Spacing;
use crate::{formats, terraces, voids};
use spinney_sdk::data::Terrain;
use spinney_sdk::glam::{DVec2, Vec2};
use spinney_sdk::{Context, Error, File, Result};

/// The bounds on ground at its true scale, in metres. Beyond them a unit is wrong, or 32 bits cannot place a tree.
const TRUE_SIDES: std::ops::RangeInclusive<f64> = 0.001..=1e6;
const MAX_TRUE_HEIGHT: f64 = 1e5;
/// Greys that span less than this share of black to white make ground that looks flat.
const NARROW_RANGE: f32 = 0.02;

pub fn terrain(file: &File, ground: &Ground, cx: &Context) -> Result<Terrain> {
    let about_file = |verb: &str, remark: Error| {
        let message = format!("`{}` {verb}{}", file.path, remark.message);
        Error::new(message).help(remark.help).parameter("heightmap")
    };
    let refusal = |reason| about_file("is no usable heightmap: ", reason);

    let mut bytes = cx.read(file)?;
    if formats::is_wide_text(&file.extension(), &bytes) {
        bytes = cx.read_text(file)?.into_bytes().into();
    }
    let mut grid = formats::read(&file.path, &file.extension(), &bytes, ground).map_err(refusal)?;
    drop(bytes);

    let terrain = scaled(&mut grid, ground).map_err(refusal);
    for note in grid.notes {
        cx.note(&about_file("", note));
    }
    for warning in grid.warnings {
        cx.warn(&about_file("", warning));
    }
    terrain
}

/// Takes the values out of `grid`, and adds to its notes and warnings.
fn scaled(grid: &mut Grid, ground: &Ground) -> Result<Terrain> {
    let extremes = fill_voids(grid, ground.no_data)?;
    let samples = [grid.columns as u32, grid.rows() as u32];
    let spans = Vec2::new(samples[0] as f32, samples[1] as f32) - 1.0;
    let mut size = spans / spans.max_element() * ground.size;

    if ground.true_scale {
        size = true_size(grid, ground, spans)?.unwrap_or(size);
        convert_to_metres(grid, extremes, size)?;
    } else {
        if ground.stretch.unwrap_or(grid.is_elevation) {
            stretch(&mut grid.values, extremes);
        } else {
            if ground.stretch.is_none() {
                grid.warnings.extend(narrow_range(extremes, grid.white));
            }
            grid.values.iter_mut().for_each(|grey| *grey /= grid.white);
        }
        terraces::remove(&mut grid.values, grid.columns);
        for height in &mut grid.values {
            *height *= ground.height;
        }
    }

    Ok(Terrain {
        size,
        samples,
        heights: std::mem::take(&mut grid.values).into(),
    })
}

/// Returns the lowest and the highest sample.
fn fill_voids(grid: &mut Grid, no_data: Option<f64>) -> Result<Extremes> {
    voids::mark_absurd(&mut grid.values);
    let mut guessed = Vec::new();
    match no_data {
        Some(mark) => voids::mark(&mut grid.values, mark as f32),
        None if grid.is_elevation => guessed = voids::mark_usual(&mut grid.values),
        None => {}
    }

    let extremes = Extremes::of(grid.values.iter().copied())
        .ok_or_else(|| Error::new("all its samples are missing"))?;
    let missing = grid.values.iter().filter(|value| value.is_nan()).count();
    if missing == 0 {
        return Ok(extremes);
    }
    voids::fill(&mut grid.values, grid.columns, extremes);

    let mut note = Error::new(match missing {
        1 => "has 1 missing sample, which is filled from its neighbours".to_owned(),
        _ => format!("has {missing} missing samples, which are filled from their neighbours"),
    });
    if !guessed.is_empty() {
        let marks: Vec<String> = guessed.iter().map(f32::to_string).collect();
        note = note.help(format!(
            "a sample of {} is taken to be missing; `no_data` names another mark",
            marks.join(" or ")
        ));
    }
    grid.notes.push(note);
    Ok(extremes)
}

/// Makes the lowest value 0 and the highest 1.
fn stretch(values: &mut [f32], extremes: Extremes) {
    if extremes.span() > 0.0 {
        for value in values {
            *value = (*value - extremes.low) / extremes.span();
        }
    } else {
        values.fill(0.0);
    }
}

/// A warning of greys that are probably elevations.
fn narrow_range(extremes: Extremes, white: f32) -> Option<Error> {
    let share = extremes.span() / white;
    let may_be_metres = white > HIGHEST_LAND && extremes.high < HIGHEST_LAND;
    if share == 0.0 || (share >= NARROW_RANGE && !may_be_metres) {
        return None;
    }
    let percent = 100.0 * share;
    let decimals = if percent < 0.05 { 3 } else { 1 };
    let message = format!(
        "uses only {percent:.decimals$}% of the range from black to white ({} to {} of {white}), so the ground spans \
         that share of `height`",
        extremes.low, extremes.high
    );
    let help = "`stretch: true` makes it span all of `height`, `true_scale: true` reads its numbers as metres, and \
                `stretch: false` keeps it as it is";
    Some(Error::new(message).help(help))
}

/// The extent that the file or `cell_size` gives, if either does. `spans` counts the cells along each side.
fn true_size(grid: &mut Grid, ground: &Ground, spans: Vec2) -> Result<Option<Vec2>> {
    let given = ground
        .cell_size
        .map(|cell| Spacing::of_metres(DVec2::splat(cell.into())));
    let Some(spacing) = given.or(grid.spacing) else {
        let message = "does not say how far apart its samples are, so `size` gives its extent";
        let help = "`cell_size` sets the distance between two samples";
        grid.notes.push(Error::new(message).help(help));
        return Ok(None);
    };

    let help = "`cell_size` sets the distance between two samples, in metres";
    if let Some(assumption) = spacing.assumption {
        let message = format!("leaves a unit unsaid, so {assumption}");
        grid.notes.push(Error::new(message).help(help));
    }
    let size = spacing.metres * spans.as_dvec2();
    if !(TRUE_SIDES.contains(&size.x) && TRUE_SIDES.contains(&size.y)) {
        let message = format!(
            "at its true scale it is {} by {} m, and a side is limited to between 1 mm and 1,000 km",
            size.x as f32, size.y as f32
        );
        return Err(Error::new(message).help(help));
    }
    Ok(Some(size.as_vec2()))
}

fn convert_to_metres(grid: &mut Grid, extremes: Extremes, size: Vec2) -> Result<()> {
    let metres = |value: f32| f64::from(value) * grid.scale + grid.offset;
    let low = metres(extremes.low);
    let high = metres(extremes.high);
    if !(low.abs() <= MAX_TRUE_HEIGHT && high.abs() <= MAX_TRUE_HEIGHT) {
        let message = format!(
            "as metres its heights run from {low:.0} to {high:.0}, past the limit of {MAX_TRUE_HEIGHT} m"
        );
        return Err(Error::new(message).help("leave out `true_scale`, and set `height`"));
    }

    for value in &mut grid.values {
        *value = metres(*value) as f32;
    }
    grid.notes.push(Error::new(format!(
        "gives ground of {:.1} by {:.1} m, at altitudes from {low:.1} to {high:.1} m",
        size.x, size.y
    )));
    Ok(())
}
