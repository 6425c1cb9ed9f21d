//! An output carries over its input's times and access rights, and nobody gains any.

use std::fs::{File, FileTimes};
use std::os::unix::fs::MetadataExt;
use std::time::{Duration, SystemTime};

use crate::scratch::Scratch;

fn acl(scratch: &Scratch, name: &str) -> String {
    scratch.sh(&format!("getfacl -cnE {name} | xargs")).text().trim().into()
}

#[test]
fn mode_and_nanosecond_time_carry_over_both_ways() {
    let (scratch, _) = Scratch::with_file(100);
    let time = SystemTime::UNIX_EPOCH + Duration::new(1_234_567_890, 123_456_789);
    File::open(scratch.path("a")).unwrap().set_times(FileTimes::new().set_modified(time)).unwrap();
    let time = scratch.metadata("a").modified().unwrap();
    scratch.sh("umask 077; chmod 454 a; huff compress a; huff decompress a.huf -o b").ok();
    for file in ["a.huf", "b"].map(|name| scratch.metadata(name)) {
        assert_eq!((file.mode() & 0o7777, file.modified().unwrap()), (0o454, time));
    }
}

#[test]
fn output_from_standard_input_follows_the_umask() {
    let (scratch, _) = Scratch::with_file(100);
    scratch.sh("chmod 700 a; umask 027; huff -o b < a; umask 002; echo | huff -o c").ok();
    assert_eq!(["b", "c"].map(|name| scratch.metadata(name).mode() & 0o777), [0o640, 0o664]);
}

#[test]
#[ignore = "needs root and setpriv"]
fn the_owner_carries_over_where_allowed_and_grants_nothing_new_where_not() {
    let (scratch, _) = Scratch::with_file(100);
    let access = |name| {
        let file = scratch.metadata(name);
        (file.uid(), file.gid(), file.mode() & 0o7777)
    };
    scratch.sh("chown 1234:5678 a; chmod 6774 a; huff compress a").ok();
    assert_eq!(access("a.huf"), (1234, 5678, 0o6774));
    // The user may not enter the folder above the working directory.
    let script = "chmod 700 .; mkdir -m 777 d; cp -p a \"$(command -v huff)\" d; cd d
        setpriv --reuid 42 --regid 43 --clear-groups ./huff compress --rm a";
    scratch.sh(script).ok();
    assert_eq!(access("d/a.huf"), (42, 43, 0o744));
}

#[test]
#[ignore = "needs root and setpriv"]
fn the_mode_carries_over_without_the_right_to_change_others_files() {
    let (scratch, _) = Scratch::with_file(100);
    let script = "chown 1234:5678 a; chmod 644 a; setpriv --bounding-set=-fowner huff compress a";
    scratch.sh(script).ok();
    let file = scratch.metadata("a.huf");
    assert_eq!((file.uid(), file.gid(), file.mode() & 0o7777), (1234, 5678, 0o644));
}

#[test]
#[ignore = "needs root, setpriv and setfacl"]
fn denied_users_stay_denied_when_the_group_cannot_be_kept() {
    for (rights, mode) in [("chmod 604 a", 0o600), ("chmod 644 a; setfacl -m u:7:- a", 0o600)] {
        let (scratch, _) = Scratch::with_file(100);
        let script = "chown 1234:5678 a; setpriv --bounding-set=-chown huff compress a";
        scratch.sh(&format!("{rights}; {script}")).ok();
        assert_eq!(scratch.metadata("a.huf").mode() & 0o777, mode, "{rights}");
    }
}

#[test]
#[ignore = "needs setfacl and setfattr"]
fn the_acl_and_user_attributes_carry_over_both_ways() {
    let (scratch, _) = Scratch::with_file(100);
    let script = "setfattr -n user.origin -v here a; chmod 400 a; setfacl -m u:1234:rw a
        huff compress a; huff decompress a.huf -o b";
    scratch.sh(script).ok();
    for name in ["a.huf", "b"] {
        assert_eq!(acl(&scratch, name), "user::r-- user:1234:rw- group::--- mask::rw- other::---");
        let origin = scratch.sh(&format!("getfattr --only-values -n user.origin {name}"));
        assert_eq!(origin.text(), "here");
    }
}

#[test]
#[ignore = "needs setfacl and strace"]
fn a_file_system_without_acls_gets_a_private_file() {
    let (scratch, _) = Scratch::with_file(100);
    let script = "chmod 600 a; setfacl -m u:1234:rw a
        strace -o trace -e inject=fsetxattr:error=EOPNOTSUPP huff compress a";
    scratch.sh(script).ok();
    assert_eq!(acl(&scratch, "a.huf"), "user::rw- group::--- other::---");
}

#[test]
#[ignore = "needs setfacl"]
fn a_default_acl_applies_to_standard_input_and_opens_no_other_file() {
    let (scratch, _) = Scratch::with_file(100);
    let script = "umask 022; chmod 640 a; mkdir d; setfacl -d -m u::rwx,g::rwx,o::-,u:1234:rw d
        echo hi | huff -o d/piped; echo hi > d/shell; huff compress a -o d/named";
    scratch.sh(script).ok();
    assert_eq!(scratch.metadata("d/piped").mode() & 0o777, 0o660);
    assert_eq!(acl(&scratch, "d/piped"), acl(&scratch, "d/shell"));
    assert_eq!(acl(&scratch, "d/named"), acl(&scratch, "a"));
}

#[test]
fn a_new_directory_gets_the_mode_and_time_of_its_source() {
    let scratch = Scratch::new();
    scratch.write("in/d/a", "a");
    let script = "chmod 1750 in/d; chmod 710 in; touch -t 200101010000 in/d; umask 0
        cp -pR in same; huff -r --rm in/. -o x/out/";
    scratch.sh(script).ok();
    let modes = ["x", "x/out", "x/out/d"].map(|name| scratch.metadata(name).mode() & 0o1777);
    assert_eq!(modes, [0o777, 0o710, 0o1750]);
    assert_eq!(scratch.metadata("x/out/d").mtime(), scratch.metadata("same/d").mtime());
}

#[test]
#[ignore = "needs root, setpriv and setfacl"]
fn a_new_directory_grants_nobody_more_than_its_source() {
    let scratch = Scratch::new();
    let names = ["in/group", "in/listed"];
    names.iter().for_each(|name| scratch.write(format!("{name}/a"), "a"));
    let script = "chown 7:4242 in/*; chmod 2770 in/group; chmod 700 in/listed
        setfacl -m u:1234:rx,d:u:1234:r in/listed; mkdir out; setfacl -dm u:99:rwx out
        huff -r in -o out/; setpriv --bounding-set=-chown huff -r in -o narrowed/";
    scratch.sh(script).ok();
    let access = |name: &str| {
        let directory = scratch.metadata(name);
        (directory.uid(), directory.gid(), directory.mode() & 0o7777, acl(&scratch, name))
    };
    for name in names {
        assert_eq!(access(&format!("out/{name}")), access(name));
        assert_eq!(access(&format!("narrowed/{name}")).3, "user::rwx group::--- other::---");
    }
}
