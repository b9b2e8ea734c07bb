//! File systems that send no event when another machine changes a file.

use std::path::Path;

/// Network and cluster file systems, and the folders that WSL and virtual machines share with their host.
const WITHOUT_EVENTS: [&str; 18] = [
    "9p",
    "afs",
    "beegfs",
    "ceph",
    "cifs",
    "drvfs",
    "fakeowner",
    "glusterfs",
    "gpfs",
    "lustre",
    "nfs",
    "nfs4",
    "prl_fs",
    "smb3",
    "smbfs",
    "v9fs",
    "vboxsf",
    "virtiofs",
];

/// The file systems that are mounted.
pub struct Mounts {
    /// As in Linux's `/proc/self/mounts`: a line for each, with its source, its folder and its type.
    table: String,
}

impl Mounts {
    pub fn read() -> Self {
        let table = std::fs::read("/proc/self/mounts").unwrap_or_default();
        Self {
            table: String::from_utf8_lossy(&table).into_owned(),
        }
    }

    /// The kind of file system that `folder` is on, if events may not come from there. `folder` is canonical.
    pub fn without_events(&self, folder: &Path) -> Option<&str> {
        if cfg!(windows) && folder.to_string_lossy().starts_with(r"\\?\UNC\") {
            return Some("network");
        }
        if cfg!(target_os = "macos") && folder.starts_with("/Volumes") {
            return Some("network or external");
        }
        // `fuse.sshfs`, `fuse.rclone` and their like.
        self.file_system(folder)
            .filter(|kind| WITHOUT_EVENTS.contains(kind) || kind.starts_with("fuse."))
    }

    /// The type of the innermost mount that holds `folder`.
    fn file_system(&self, folder: &Path) -> Option<&str> {
        let mut innermost = None;
        let mut longest = 0;
        for line in self.table.lines() {
            let fields: Vec<&str> = line.split(' ').collect();
            let [_source, mount_point, kind, ..] = fields[..] else {
                continue;
            };
            let mount_point = mount_point.replace(r"\040", " ");
            // A later mount on the same folder hides an earlier one.
            if folder.starts_with(&mount_point) && mount_point.len() >= longest {
                longest = mount_point.len();
                innermost = Some(kind);
            }
        }
        innermost
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn the_innermost_mount_decides() {
        let table = "/dev/sda / ext4 rw 0 0\n\
                     server:/home /home nfs4 rw 0 0\n\
                     tmpfs /home/scratch tmpfs rw 0 0\n\
                     drvfs /mnt/c 9p rw 0 0\n\
                     me@server: /mnt/my\\040trees fuse.sshfs rw 0 0\n";
        let mounts = Mounts {
            table: table.to_owned(),
        };
        for (folder, expected) in [
            ("/srv", None),
            ("/home/me", Some("nfs4")),
            ("/homework", None),
            ("/home/scratch/trees", None),
            ("/mnt/c/Users", Some("9p")),
            ("/mnt/my trees/oaks", Some("fuse.sshfs")),
        ] {
            assert_eq!(
                mounts.without_events(Path::new(folder)),
                expected,
                "{folder}"
            );
        }
    }
}
