//! Pipes are enlarged only for fast data, since each user has a quota for them.

#![cfg(target_os = "linux")]

use std::io::Write;
use std::os::fd::AsFd;

use crate::scratch::{MIB, Run, Scratch, read_from, wait_until};

fn capacity(pipe: &Option<impl AsFd>) -> usize {
    rustix::pipe::fcntl_getpipe_size(pipe.as_ref().unwrap()).unwrap()
}

#[test]
fn a_slow_filter_leaves_its_pipes_as_they_are() {
    let usual = capacity(&Some(std::io::pipe().unwrap().0));
    let mut child = Scratch::new().start("--flush 1");
    child.stdin.as_mut().unwrap().write_all(b"a line\n").unwrap();
    read_from(&mut child, 1);
    assert_eq!((capacity(&child.stdin), capacity(&child.stdout)), (usual, usual));
    Run::of(child).ok();
}

#[test]
#[ignore = "needs a machine that is not overloaded"]
fn fast_data_enlarges_both_pipes_a_little() {
    let (mut child, block) = (Scratch::new().start("-dcf"), vec![b'x'; 32 << 10]);
    wait_until(|| {
        for _ in 0..1024 {
            child.stdin.as_mut().unwrap().write_all(&block).unwrap();
            read_from(&mut child, block.len());
        }
        (capacity(&child.stdin), capacity(&child.stdout)) == (MIB / 4, MIB / 4)
    });
    Run::of(child).ok();
}
