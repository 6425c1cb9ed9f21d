use super::*;

#[test]
fn levels_trade_size_for_time_and_noise_is_stored() {
    let content = mixed();
    let [fast, default, best] = [Method::Sampled, Method::Auto, Method::Best].map(|method| {
        let options = Options::new().method(method);
        let packed = written_with(Format::Gzip, Input::Memory(&content), &options).unwrap();
        assert!(read(Format::Gzip, &packed).unwrap() == content);
        packed.len()
    });
    assert!(best < default && default < fast, "{best} {default} {fast}");
    assert_eq!(written(Format::Gzip, &Random::new(7).bytes(100_000)).len(), 18 + 100_000 + 2 * 5);
    assert_eq!(written(Format::Gzip, b"").len(), 20);
}

#[test]
fn header_fields_are_passed_over() {
    let builder = flate2::GzBuilder::new().filename("name").comment("why").extra(*b"xy\x01\0z");
    let mut encoder = builder.write(Vec::new(), flate2::Compression::best());
    encoder.write_all(&b"abc".repeat(1000)).unwrap();
    assert_eq!(read(Format::Gzip, &encoder.finish().unwrap()).unwrap(), b"abc".repeat(1000));
}

#[test]
fn faults_are_named() {
    let packed = written(Format::Gzip, b"abracadabra");
    let with = |place: usize, bits: u8| {
        let mut damaged = packed.clone();
        damaged[place] ^= bits;
        fault(Format::Gzip, &damaged).1
    };
    assert_eq!(with(packed.len() - 8, 1), Fault::Checksum);
    assert_eq!(with(packed.len() - 4, 1), Fault::Size);
    assert_eq!(with(2, 1).to_string(), "unknown compression method");
    assert_eq!(with(3, 0x80).to_string(), "unknown header flags set");
    assert_eq!(with(10, 0b100).to_string(), "invalid block type");
}
