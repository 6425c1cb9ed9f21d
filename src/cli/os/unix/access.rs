//! An output's permissions: its mode, owner, ACL and extended attributes.

use std::fs::{DirBuilder, File, Metadata, OpenOptions, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

/// Creates a file that must not exist, and that only its owner can open.
pub fn create_private(path: &Path) -> io::Result<File> {
    OpenOptions::new().read(true).write(true).create_new(true).mode(0o600).open(path)
}

/// Creates a directory that only its owner can enter.
pub fn create_private_directory(path: &Path) -> io::Result<()> {
    DirBuilder::new().mode(0o700).create(path)
}

/// Gives the private `file` the permissions of `source`, which `metadata` describes. Where not all
/// of them can be set, it grants less, and never more. A directory stays writable for its owner, so
/// that a later command can add to it.
pub fn copy_access(file: &File, source: &File, metadata: &Metadata) {
    // The group comes before the mode that applies to it, and the owner last, since only the owner
    // may set the rest.
    let has_group = fchown(file, None, Some(metadata.gid())).is_ok();
    let mut mode = metadata.mode() & 0o1777 | if metadata.is_dir() { 0o700 } else { 0 };
    if !has_group {
        // The group differs, so users move between "group" and "other". Both classes get only the
        // bits that both had.
        let common = mode >> 3 & mode & 0o7;
        mode = mode & 0o1700 | common << 3 | common;
    }
    if !copy_attributes(file, source, metadata.is_dir(), has_group) {
        mode &= 0o1700;
    }
    // Some file systems have no modes.
    _ = file.set_permissions(Permissions::from_mode(mode));
    let has_owner = fchown(file, Some(metadata.uid()), None).is_ok();
    // Set-user-ID and set-group-ID must not grant somebody else's rights, and `chown` clears them.
    let set_id = metadata.mode() & 0o6000;
    if has_owner && has_group && set_id != 0 {
        _ = file.set_permissions(Permissions::from_mode(mode | set_id));
    }
}

/// Copies the `user.*` attributes, and the ACL. Returns whether `file` now has the same ACL as
/// `source`, which may be none. With an ACL, the mode's group bits are a mask, and say nothing
/// about the group.
#[cfg(target_os = "linux")]
fn copy_attributes(file: &File, source: &File, is_directory: bool, has_group: bool) -> bool {
    use rustix::fs::{XattrFlags, fgetxattr, flistxattr, fremovexattr, fsetxattr};
    use rustix::io::Errno;

    const ACL: &[u8] = b"system.posix_acl_access";
    /// A directory's ACL for what is created in it.
    const DEFAULT_ACL: &[u8] = b"system.posix_acl_default";
    /// Linux's limit on a value, and on the list of names.
    const MAX_BYTES: usize = 64 << 10;

    let copy = |name: &[u8]| {
        let mut value = Vec::with_capacity(MAX_BYTES);
        fgetxattr(source, name, rustix::buffer::spare_capacity(&mut value))?;
        fsetxattr(file, name, &value, XattrFlags::empty())
    };
    let mut list = Vec::with_capacity(MAX_BYTES);
    let listed = flistxattr(source, rustix::buffer::spare_capacity(&mut list));
    let mut names = list.split(|&byte| byte == 0);
    names.clone().filter(|name| name.starts_with(b"user.")).for_each(|name| _ = copy(name));
    if is_directory && !(has_group && copy(DEFAULT_ACL).is_ok()) {
        _ = fremovexattr(file, DEFAULT_ACL);
    }
    if names.any(|name| name == ACL) {
        return has_group && copy(ACL).is_ok();
    }
    // The directory's default ACL may have given it one.
    let removed = fremovexattr(file, ACL);
    let is_absent = |error| matches!(error, Errno::NODATA | Errno::NOTSUP | Errno::NOSYS);
    listed.err().into_iter().chain(removed.err()).all(is_absent)
}

#[cfg(not(target_os = "linux"))]
fn copy_attributes(_: &File, _: &File, _: bool, _: bool) -> bool {
    true
}
