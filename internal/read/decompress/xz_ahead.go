package decompress

import (
	"io"
	"sync"
)

const (
	xzDecoders = 3        // no index of Debian's has more blocks
	maxAhead   = 24 << 20 // for each decoder: the size of a block, as xz makes them unless told otherwise
	chunkSize  = 128 << 10
)

// An aheadReader reads xz streams end to end. Its decoders take the streams in
// turn, and each works ahead of the reader.
type aheadReader struct {
	queues  []chan chunk // one for each decoder
	spare   chan []byte
	stop    chan struct{}
	running sync.WaitGroup

	stream, streams int
	current         chunk
	read            int // of current.text
}

// A chunk is a piece of a stream. The last one has an error, if only io.EOF.
type chunk struct {
	text []byte
	err  error
}

func newAheadReader(streams []io.Reader) *aheadReader {
	const queueSize = maxAhead / chunkSize
	r := &aheadReader{streams: len(streams), spare: make(chan []byte, xzDecoders*queueSize), stop: make(chan struct{})}
	for first := range min(xzDecoders, len(streams)) {
		queue := make(chan chunk, queueSize)
		r.queues = append(r.queues, queue)
		r.running.Go(func() {
			for i := first; i < len(streams); i += xzDecoders {
				if !r.decode(newXZReader(streams[i]), queue) {
					return
				}
			}
		})
	}
	return r
}

// decode puts a stream's text in queue, and reports whether it got to the end.
func (r *aheadReader) decode(stream io.Reader, queue chan<- chunk) bool {
	for {
		var buf []byte
		select {
		case <-r.stop:
			return false
		case buf = <-r.spare:
		default:
			buf = make([]byte, chunkSize)
		}
		n, err := stream.Read(buf[:chunkSize])
		select {
		case <-r.stop:
			return false
		case queue <- chunk{buf[:n], err}:
		}
		if err != nil {
			return err == io.EOF
		}
	}
}

func (r *aheadReader) Read(buf []byte) (int, error) {
	for r.read == len(r.current.text) {
		if r.current.err == io.EOF && r.stream+1 < r.streams {
			r.stream++
		} else if r.current.err != nil {
			return 0, r.current.err
		}
		if r.current.text != nil && len(r.spare) < cap(r.spare) {
			r.spare <- r.current.text
		}
		r.current, r.read = <-r.queues[r.stream%xzDecoders], 0
	}
	n := copy(buf, r.current.text[r.read:])
	r.read += n
	return n, nil
}

// Close ends the decoders.
func (r *aheadReader) Close() error {
	close(r.stop)
	r.running.Wait()
	return nil
}
