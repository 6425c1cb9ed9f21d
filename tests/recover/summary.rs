use huff::Summary;
use huff::internal::summarize;

use super::*;

fn summary(bytes: &[u8]) -> Result<Summary, String> {
    on_every_input(bytes, |input| summarize(input, true).map_err(|error| error.to_string()))
}

#[test]
fn sizes_frames_and_methods_are_exact_for_concatenated_and_live_frames() {
    let long = [text(1, 2 * CHUNK), Random::new(1).bytes(500)].concat();
    let adaptive = flushed(&text(2, 1000), 100, &Options::new().method(Method::Adaptive));
    let file = [packed(&long), packed(b""), adaptive, packed(&text(3, 700)), vec![0; 9]].concat();
    let summary = summary(&file).unwrap();
    assert_eq!(
        (summary.compressed_bytes, summary.content_bytes, summary.frames),
        (file.len() as u64, long.len() as u64 + 1700, 4)
    );
    assert_eq!(Vec::from_iter(summary.methods()), ["stored", "block", "adaptive"]);
}

#[test]
fn no_payload_is_decoded_but_every_header_is_checked() {
    let file = packed(&text(1, CHUNK + 5000));
    assert_eq!(summary(&flipped(&file, &[40, 9000])), summary(&file));
    let error = summary(&flipped(&file, &[20])).unwrap_err();
    assert_eq!(error, "damaged at byte 4: the chunk header fails its checksum");
    assert!(summary(&file[..file.len() - 1]).unwrap_err().starts_with("truncated"));
}
