package identify

import (
	"bytes"
	"encoding/gob"
	"fmt"
)

// poolFields is a Pool without its methods, so that gob takes it field by field.
type poolFields Pool

// MarshalBinary encodes the pool with its whole trace, for another process to analyse.
func (p Pool) MarshalBinary() ([]byte, error) {
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(poolFields(p)); err != nil {
		return nil, fmt.Errorf("encoding pool %s: %w", p.Name, err)
	}
	return data.Bytes(), nil
}

// UnmarshalBinary is the inverse of MarshalBinary. After an error p is as it was.
func (p *Pool) UnmarshalBinary(data []byte) error {
	var decoded poolFields
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&decoded); err != nil {
		return fmt.Errorf("decoding a pool: %w", err)
	}
	*p = Pool(decoded)
	return nil
}
