package view

import "time"

// Chess is the game with a satellite.
type Chess struct {
	// Placement is the first field of a FEN, and empty until a board is heard.
	Placement string
	At        time.Time
	// PlayBlack is set when the amateurs play black.
	PlayBlack bool
	// Status says whose turn it is, in words.
	Status string
	// LastMove reads like "c2c4", and LastCall is the last station to have moved.
	LastMove, LastCall string
	// Legal lists the moves open to us, like "e2e4". It is empty when it is not our turn.
	Legal []string
	// Moves is the game as far as it is known, a line a turn.
	Moves []Turn
	// Ours follows the last move that we sent, or is nil.
	Ours *SentMove
	// NextBoard and NextSlot are when the next board packet and the next clear
	// uplink slot are due. They are zero until the cycle has been learnt.
	NextBoard, NextSlot time.Time
}

// Turn is a line of the move list in algebraic notation. A move not known is empty.
type Turn struct {
	// Number is 0 when the game was joined too late to tell.
	Number       int
	White, Black string
}

// SentMove is the fate of a move of ours.
type SentMove struct {
	// Move reads like "e2e4".
	Move string
	At   time.Time
	// Progress is in words: sent, seen on the board, answered, unanswered and so on.
	Progress string
	// Resend is set when it is worth sending again, and Forced when it was forced.
	Resend, Forced bool
}

// Mailbox is the connected session.
type Mailbox struct {
	// Peer is the station called, or the one that would be called by default.
	Peer string
	// State is in words, such as "disconnected", "connecting" or "connected".
	State string
	// Active is set from the call until the link is down, and Connected while text can be sent.
	Active, Connected   bool
	Retries, MaxRetries int
	// UnackedBytes have been typed and not yet acknowledged.
	UnackedBytes int
	Transcript   []Line
	// Draft is kept until the mailbox has taken it whole.
	Draft Draft
}

// Line is one of a transcript.
type Line struct {
	From Speaker
	Text string
}

// Speaker says who a line is from.
type Speaker int

// The speakers of a transcript.
const (
	SpeakerPeer Speaker = iota
	SpeakerUs
	SpeakerLink // a note on the link itself
)

// Draft is a message being written.
type Draft struct{ To, Subject, Body string }
