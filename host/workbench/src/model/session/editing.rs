//! Changes the text of the scene, and parses it again.
//!
//! A `path` is a list of keys into the scene, such as `["nodes", "oak", "angle"]`. Consecutive edits with the same
//! `gesture` are undone together.

use super::{Replacement, Session};
use crate::model::names::has_input;
use spinney_engine::Source;
use spinney_engine::scene::{Scene, Setting, Value, edit};
use std::sync::Arc;

impl Session {
    /// Replaces the scene's text by what `new_text` makes of its syntax tree. Does nothing while the text has a mistake.
    pub fn edit(&mut self, gesture: Option<&str>, new_text: impl FnOnce(&Value) -> String) {
        self.parse_if_edited();
        if self.is_readable
            && let Some(root) = &self.root
        {
            self.document.edit(&self.path, &new_text(root), gesture);
            self.parse_if_edited();
        }
    }

    /// Makes all the `replacements`, which must not overlap, as one edit.
    pub fn replace(&mut self, mut replacements: Vec<Replacement>, gesture: Option<&str>) {
        if replacements.is_empty() {
            return;
        }
        replacements.sort_by_key(|replacement| replacement.bytes.start);
        self.edit(gesture, |root| {
            let old = &root.at.source.text;
            let mut new = String::new();
            let mut copied = 0;
            for Replacement { bytes, text } in replacements {
                new += &old[copied..bytes.start];
                new += &text;
                copied = bytes.end;
            }
            new + &old[copied..]
        });
    }

    /// Sets a value, which is given as a scene writes it.
    pub fn set(&mut self, path: &[&str], value: &str, gesture: Option<&str>) {
        self.drop_settings_for(path);
        self.edit(gesture, |root| edit::set(root, path, value));
    }

    pub fn remove(&mut self, path: &[&str], gesture: Option<&str>) {
        self.drop_settings_for(path);
        self.edit(gesture, |root| edit::remove(root, path));
    }

    /// Drops any value of the command line or the timeline that would hide an edit at `path`.
    fn drop_settings_for(&mut self, path: &[&str]) {
        let hides_edit = |setting: &Setting| match path {
            ["nodes", node] => setting.node.text() == *node,
            ["nodes", node, parameter, ..] => {
                [*node, "*"].contains(&setting.node.text()) && setting.name() == *parameter
            }
            _ => false,
        };
        self.request.settings.retain(|setting| !hides_edit(setting));
        self.timeline_settings
            .retain(|setting| !hides_edit(setting));
        if path == ["seed"] {
            self.request.seed = None;
        }
    }

    pub(super) fn parse_if_edited(&mut self) {
        if self.parsed_revision != self.document.revision {
            self.parse();
        }
    }

    pub(super) fn parse(&mut self) {
        let text = self.document.open(&self.path, "").text.clone();
        self.is_readable = self
            .root
            .as_ref()
            .is_some_and(|root| root.at.source.text == *text);
        if !self.is_readable
            && let Ok(root) = Value::parse(&Source::new(self.path.to_string_lossy(), &*text))
            && let Ok(scene) = Scene::read(&root)
        {
            self.root = Some(root);
            self.scene = Some(Arc::new(scene));
            self.is_readable = true;
        }
        self.parsed_revision = self.document.revision;
        self.needs_build = true;
        self.follow_renames();
        self.watch_open_files();
    }

    /// Keeps the selection, and the values that replace the scene's, with their nodes.
    fn follow_renames(&mut self) {
        if self.renames.is_empty() {
            return;
        }
        self.request.settings = self.with_current_names(&self.request.settings);
        self.timeline_settings = self.with_current_names(&self.timeline_settings);
        self.selected = self.selected.as_ref().map(|name| self.current_name(name));
    }

    /// `settings` with the names that their nodes have now, both before and after the `=`.
    fn with_current_names(&self, settings: &[Setting]) -> Vec<Setting> {
        let mut renamed = Vec::new();
        for setting in settings {
            let (target, value) = setting.text().split_once('=').unwrap_or_default();
            let mut value = value.to_owned();
            if self
                .node_types()
                .any(|node_type| has_input(node_type, setting.name()))
            {
                let outputs: Vec<String> = value
                    .split(',')
                    .map(|output| self.current_name(output))
                    .collect();
                value = outputs.join(",");
            }
            let text = format!("{}={value}", self.current_name(target));
            let flag = &setting.node.source.name;
            renamed.push(Setting::parse(flag, &text).unwrap_or(setting.clone()));
        }
        renamed
    }
}
