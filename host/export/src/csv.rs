//! Tables. Numbers have the fewest digits that read back as the same `f32`.

use crate::Region;
use spinney_sdk::data::{Plant, Segment, Site, Sites};
use std::io::{Result, Write};

/// A row for each segment.
pub fn plant(plant: &Plant, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "id,parent,x0,y0,z0,x1,y1,z1,radius")?;
    for (
        id,
        Segment {
            start,
            end,
            radius,
            parent,
        },
    ) in plant.segments.iter().enumerate()
    {
        writeln!(
            out,
            "{id},{parent},{},{},{},{},{},{},{radius}",
            start.x, start.y, start.z, end.x, end.y, end.z
        )?;
    }
    Ok(())
}

/// A row for each site. The species is an index, and empty where none is chosen yet.
pub fn sites(sites: &Sites, region: Option<Region>, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "x,y,z,yaw,scale,species")?;
    for (
        index,
        Site {
            position,
            yaw,
            scale,
        },
    ) in sites
        .sites
        .iter()
        .enumerate()
        .filter(|site| Region::admits(region, site.1.position))
    {
        write!(
            out,
            "{},{},{},{yaw},{scale},",
            position.x, position.y, position.z
        )?;
        match sites
            .species
            .as_ref()
            .map(|species| species[index])
            .filter(|&species| species < Sites::TURNS)
        {
            Some(species) => writeln!(out, "{species}")?,
            None => writeln!(out)?,
        }
    }
    Ok(())
}
