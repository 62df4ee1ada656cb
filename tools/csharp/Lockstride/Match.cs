using System;
using System.Runtime.InteropServices;

namespace Lockstride
{
    /// <summary>How one peer takes part. Only Players and MatchId have to be the same on all.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct MatchSettings
    {
        /// <summary>Packets with another number are ignored.</summary>
        public ulong MatchId;
        /// <summary>How many may play, and this peer. Peers from Players up to 255 are spectators.</summary>
        public uint Players, Own;
        /// <summary>In ticks. An InputDelay of 0 is no delay, and a Rollback of 0 is lockstep. Together they come to
        /// at most 56.</summary>
        public uint InputDelay, Rollback;
        /// <summary>How long a player may be silent; 0 for five seconds.</summary>
        public uint TimeoutMs;
        /// <summary>Whether the game has a state of its own, which a peer that joins needs.</summary>
        [MarshalAs(UnmanagedType.Bool)] public bool HasState;
        private uint reserved0, reserved1, reserved2, reserved3;
    }

    /// <summary>What a peer is doing.</summary>
    public enum MatchState : uint { Waiting, Playing, Regrouping, Joining, Watching, Out, Kicked }

    /// <summary>How a match stands.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct MatchStatus
    {
        /// <summary>What this peer is doing.</summary>
        public MatchState State;
        /// <summary>A bit for each player that the start is waiting for.</summary>
        public uint Missing;
        /// <summary>Whether another peer waits for GiveState.</summary>
        [MarshalAs(UnmanagedType.Bool)] public bool WantsState;
        /// <summary>Whether the tick of StopAt is final, and compared with every player's.</summary>
        [MarshalAs(UnmanagedType.Bool)] public bool IsFinished;
        private uint reserved0, reserved1, reserved2, reserved3;
    }

    /// <summary>What one peer knows of another.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Peer
    {
        /// <summary>Whether it is one of those who play now.</summary>
        [MarshalAs(UnmanagedType.Bool)] public bool IsPlaying;
        /// <summary>The round trip, and the time since it was last heard. World.None if it never was.</summary>
        public uint PingMs, SilenceMs;
        private uint reserved0, reserved1, reserved2;
    }

    /// <summary>What Match.Next has to tell. lockstride.h describes each.</summary>
    public enum NoticeKind : uint { Tick, Left, Joined, Loaded, Desync, Missing }

    /// <summary>One thing that has happened in a match.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Notice
    {
        /// <summary>What it is.</summary>
        public NoticeKind Kind;
        /// <summary>Whom it is about, and when.</summary>
        public uint Player, Tick;
        private uint reserved0, reserved1, reserved2;
    }

    /// <summary>One peer of a match. The game carries its packets.</summary>
    public sealed class Match : Handle
    {
        private const int PacketSize = 8 + 1200;
        private byte[] packets = new byte[16 * PacketSize];

        /// <summary>Starts from a copy of a world. If the others are playing already, it joins them.</summary>
        public Match(World world, MatchSettings settings) : base(Create(Some(world), settings)) { }

        private static uint Create(World world, MatchSettings settings)
        {
            uint id;
            world.Do(Native.ls_match_new(world.Id, ref settings, out id));
            return id;
        }

        /// <summary>How the match stands.</summary>
        public MatchStatus Status
        {
            get
            {
                MatchStatus result;
                Do(Native.ls_match_status(Id, out result));
                return result;
            }
        }

        /// <summary>Hands over the first bytes of a buffer, as a packet from a peer. Any bytes are safe.</summary>
        public void Receive(uint from, byte[] buffer, int length) =>
            Do(Native.ls_match_receive(Id, from, buffer, Math.Min((uint)length, Length(buffer))));

        /// <summary>Sends commands as this player's. They are applied together, and once.</summary>
        public void Send(Commands commands)
        {
            Do(Native.ls_match_send(Id, Some(commands).Id));
            GC.KeepAlive(commands);
        }

        /// <summary>Call it once for each tick of real time. It gives each packet to send, with the peer that it
        /// is for. The bytes are good until the next call.</summary>
        public void Advance(Action<uint, ArraySegment<byte>> send)
        {
            uint count;
            Some(send);
            Do(Native.ls_match_advance(Id));
            var status = Native.ls_match_take_packets(Id, packets, (uint)(packets.Length / PacketSize), out count);
            if (status == Lockstride.Status.ShortBuffer)
            {
                packets = new byte[2 * count * PacketSize];
                status = Native.ls_match_take_packets(Id, packets, count, out count);
            }
            Do(status);
            for (int start = 0; start < count * PacketSize; start += PacketSize)
            {
                int length = BitConverter.ToInt32(packets, start + 4);
                send(BitConverter.ToUInt32(packets, start), new ArraySegment<byte>(packets, start + 8, length));
            }
        }

        /// <summary>The next thing that has happened, if any. A tick is taken in the world, and its commands
        /// replace those of the list, unless that is null.</summary>
        public bool Next(World world, Commands commands, out Notice notice)
        {
            bool found = Found(Native.ls_match_next(Id, Some(world).Id, commands?.Id ?? 0, out notice));
            GC.KeepAlive(world);
            GC.KeepAlive(commands);
            return found;
        }

        /// <summary>Makes a second world equal to the newest, which may rest on a prediction, to draw.</summary>
        public void Predicted(World world)
        {
            Do(Native.ls_match_predicted(Id, Some(world).Id));
            GC.KeepAlive(world);
        }

        /// <summary>What this peer knows of another.</summary>
        public Peer Peer(uint peer)
        {
            Peer result;
            Do(Native.ls_match_peer(Id, peer, out result));
            return result;
        }

        /// <summary>Gives the game's own state, before Advance, whenever the status has WantsState.</summary>
        public void GiveState(byte[] state) => Do(Native.ls_match_give_state(Id, state, Length(state)));

        /// <summary>The game's state that came with the last notice of kind Loaded.</summary>
        public byte[] LoadedState() =>
            All((byte[] buffer, uint capacity, out uint count) =>
                Native.ls_match_loaded_state(Id, buffer, capacity, out count));

        /// <summary>Starts with the players who are there. The others can join later.</summary>
        public void StartWithoutMissing() => Do(Native.ls_match_start_without_missing(Id));

        /// <summary>Puts a player out of the match for good.</summary>
        public void Kick(uint player) => Do(Native.ls_match_kick(Id, player));

        /// <summary>Leaves the match. Go on for a moment, so that the others hear of it.</summary>
        public void Leave() => Do(Native.ls_match_leave(Id));

        /// <summary>Joins the others again, after being Out.</summary>
        public void Rejoin() => Do(Native.ls_match_rejoin(Id));

        /// <summary>Takes no step after a tick. Every peer must name the same, before it gets there.</summary>
        public void StopAt(uint tick) => Do(Native.ls_match_stop_at(Id, tick));
    }
}
