//! Tests of the whole product, in one executable so that it is linked once.

mod abi;
mod age_classes;
mod attributes;
mod authoring;
mod automatic_values;
mod bad_input;
mod bare_ground;
mod brushes;
#[cfg(target_os = "linux")]
mod c_modifiers;
mod chains;
mod close_ups;
mod colored_pictures;
mod commands;
mod comparisons;
mod compatibility;
mod crowding;
mod crowns;
#[cfg(target_os = "linux")]
mod desktop;
mod dialogs;
mod exports;
mod generators;
mod ground_cover;
mod hard_input;
#[cfg(target_os = "linux")]
mod hardware;
mod heightmaps;
mod inspector;
mod instanced_pictures;
mod instancing;
mod landscapes;
mod layered_pictures;
mod layers;
mod layout;
mod limb_picking;
mod materials;
mod meshes;
mod modifiers;
mod overwriting;
mod painting;
mod panel_driver;
mod panels;
mod parametric;
mod pictures;
mod pipeline;
mod plugins;
mod portable_shaders;
mod props;
mod recovery;
mod scene_mistakes;
mod schemes;
mod self_organizing;
mod species_names;
mod succession;
mod support;
mod textures;
mod tools;
mod watching;
#[cfg(target_os = "linux")]
mod window;
#[cfg(target_os = "linux")]
mod workers;
