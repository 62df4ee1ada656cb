using System;
using System.Runtime.InteropServices;
using System.Text;

namespace Lockstride
{
    /// <summary>How a call went.</summary>
    public enum Status { Ok, Null, StaleHandle, ShortBuffer, BadArgument, BadInput, NotFound, Io, Panic }

    /// <summary>A call has failed, and has changed nothing.</summary>
    public sealed class LockstrideException : Exception
    {
        internal LockstrideException(Status status, string message) : base(message) { Status = status; }

        /// <summary>The kind of failure.</summary>
        public Status Status { get; }
    }

    /// <summary>Something that the native library holds until it is disposed of.</summary>
    public abstract class Handle : IDisposable
    {
        internal Handle(uint id) { Id = id; }

        /// <summary>Frees it, if the game has not.</summary>
        ~Handle()
        {
            if (Id != 0) Native.ls_free(Id);
        }

        internal uint Id { get; }

        /// <summary>Frees it. Any later use throws.</summary>
        public void Dispose()
        {
            Native.ls_free(Id);
            GC.SuppressFinalize(this);
        }

        // As a method of the object, it also keeps that from being finalized during the call.
        internal void Do(Status status)
        {
            Check(status);
            GC.KeepAlive(this);
        }

        internal bool Found(Status status)
        {
            if (status != Status.NotFound) Do(status);
            return status == Status.Ok;
        }

        internal delegate Status Filler<T>(T[] buffer, uint capacity, out uint count);

        internal T[] All<T>(Filler<T> fill)
        {
            uint count;
            Status status = fill(null, 0, out count);
            var all = new T[count];
            Do(status == Status.ShortBuffer ? fill(all, count, out count) : status);
            return all;
        }

        internal string Text(Filler<byte> fill) => Encoding.UTF8.GetString(All(fill)).TrimEnd('\0');

        internal static void Check(Status status)
        {
            if (status == Status.Ok) return;
            IntPtr message = Native.ls_last_error();
            int length = 0;
            while (Marshal.ReadByte(message, length) != 0) length++;
            var bytes = new byte[length];
            Marshal.Copy(message, bytes, 0, length);
            throw new LockstrideException(status, Encoding.UTF8.GetString(bytes));
        }

        internal static T Some<T>(T value) where T : class
        {
            if (value == null) throw new LockstrideException(Status.Null, "an argument is null");
            return value;
        }

        internal static uint Length<T>(T[] array) => (uint)Some(array).Length;

        internal static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(Some(text) + "\0");
    }
}
