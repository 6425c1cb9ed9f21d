//! Coding a window at a slow level, and giving that up when a live stream must end now.
//!
//! A window takes many seconds at those levels, and whoever sent the signal may not wait that long.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{mem, panic, thread};

use super::window::CodedWindow;
use crate::buffer::Buffer;
use crate::error::Error;
use crate::method::far::Cut;
use crate::method::{ChunkEncoder, Method, Options};

/// How often the waiting thread asks whether to hurry.
const POLL: Duration = Duration::from_millis(50);

/// Like [`CodedWindow::encode_cut`], but at a fast level once `is_hurried`. No codec can be interrupted,
/// so the slow one runs on a thread that can be left behind. If the system refuses that thread, a
/// window that has begun is finished.
pub fn encode(
    coded: &mut CodedWindow,
    encoder: &mut ChunkEncoder,
    content: &mut Buffer,
    offset: u64,
    options: &Options,
    cut: &Cut,
    is_hurried: fn() -> bool,
) -> Result<(), Error> {
    if !is_hurried() {
        let (shared, (sender, receiver)) = (Arc::new(mem::take(content)), mpsc::channel());
        let (mut slow_coded, mut slow_encoder) = (mem::take(coded), mem::take(encoder));
        let (slow_content, slow_options, slow_cut) = (shared.clone(), options.clone(), cut.clone());
        let started = thread::Builder::new().spawn(move || {
            let outcome = slow_coded.encode_cut(
                &mut slow_encoder,
                &slow_content,
                offset,
                &slow_options,
                None,
                &slow_cut,
            );
            drop(slow_content);
            _ = sender.send(outcome.map(|()| (slow_coded, slow_encoder)));
        });
        let result = loop {
            match receiver.recv_timeout(POLL) {
                Err(RecvTimeoutError::Timeout) if !is_hurried() => {}
                result => break result,
            }
        };
        match Arc::try_unwrap(shared) {
            Ok(own) => *content = own,
            Err(shared) => content.extend(&shared),
        }
        match (result, started) {
            (Ok(outcome), _) => return outcome.map(|done| (*coded, *encoder) = done),
            (_, Err(_)) => return coded.encode_cut(encoder, content, offset, options, None, cut),
            (Err(RecvTimeoutError::Disconnected), Ok(thread)) => {
                thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload));
            }
            (Err(RecvTimeoutError::Timeout), Ok(_)) => {}
        }
    }
    let fast = Options::new().kernel(options.kernel).method(Method::Lz).level(2);
    coded.encode_cut(encoder, content, offset, &fast, None, cut)
}
