//! Tables. Numbers have the fewest digits that read back as the same `f32`.

use crate::ground::Region;
use spinney_sdk::data::{Plant, Sites};
use std::io::{Result, Write};

/// A row for each segment.
pub fn plant(plant: &Plant, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "id,parent,x0,y0,z0,x1,y1,z1,radius")?;
    for (id, segment) in plant.segments.iter().enumerate() {
        let [x0, y0, z0] = segment.start.to_array();
        let [x1, y1, z1] = segment.end.to_array();
        let parent = segment.parent;
        let radius = segment.radius;
        writeln!(out, "{id},{parent},{x0},{y0},{z0},{x1},{y1},{z1},{radius}")?;
    }
    Ok(())
}

/// A row for each site. The species is an index, and empty where none is chosen yet.
pub fn sites(sites: &Sites, region: Option<Region>, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "x,y,z,yaw,scale,species")?;
    for (index, site) in sites.sites.iter().enumerate() {
        if !Region::admits(region, site.position) {
            continue;
        }
        let [x, y, z] = site.position.to_array();
        write!(out, "{x},{y},{z},{},{},", site.yaw, site.scale)?;
        match sites.species.as_ref().map(|species| species[index]) {
            Some(species) if species < Sites::TURNS => writeln!(out, "{species}")?,
            _ => writeln!(out)?,
        }
    }
    Ok(())
}
