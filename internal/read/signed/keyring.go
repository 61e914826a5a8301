package signed

import (
	"bytes"
	"encoding/binary"
	"errors"
)

// A Form is a way to store keys in a file.
type Form string

// The forms, as messages name them.
const (
	Binary  Form = "a binary keyring"
	Armored Form = "in ASCII armor"
	Keybox  Form = "a GnuPG keybox"
)

// FormOf returns the form that a keyring has, if it is one.
func FormOf(keyring []byte) Form {
	const packetBit = 0x80 // is set in the first byte of every packet
	switch {
	case len(keyring) >= 12 && string(keyring[8:12]) == "KBXf":
		return Keybox
	case len(keyring) > 0 && keyring[0]&packetBit != 0 && !bytes.HasPrefix(keyring, []byte("\ufeff")):
		return Binary
	}
	return Armored
}

// Add adds the keys of a keyring in any form. An error says why some or all of them
// could not be read; the others are added all the same.
func (s *Signers) Add(keyring []byte) (err error) {
	packets := keyring
	switch FormOf(keyring) {
	case Armored:
		packets, err = keysIn(keyring)
	case Keybox:
		packets, err = keysInKeybox(keyring)
	}
	if err != nil {
		return err
	}
	return s.addPackets(packets)
}

// keysInKeybox returns the packets in a keybox. That is a series of records, of which
// those for OpenPGP each point at the packets of one key.
func keysInKeybox(keybox []byte) (packets []byte, err error) {
	const openPGPRecord = 2
	var head struct {
		Size          uint32
		Kind, Version uint8
		Flags         uint16
		Start, Length uint32 // of the packets, within the record
	}
	errKeybox := errors.New("the keybox is damaged")
	for len(keybox) > 0 {
		headSize, err := binary.Decode(keybox, binary.BigEndian, &head)
		if err != nil || head.Size < uint32(headSize) || uint64(head.Size) > uint64(len(keybox)) {
			return nil, errKeybox
		}
		record := keybox[:head.Size]
		keybox = keybox[head.Size:]
		if head.Kind != openPGPRecord {
			continue
		}
		if head.Start > head.Size || head.Length > head.Size-head.Start {
			return nil, errKeybox
		}
		packets = append(packets, record[head.Start:][:head.Length]...)
	}
	return packets, nil
}
