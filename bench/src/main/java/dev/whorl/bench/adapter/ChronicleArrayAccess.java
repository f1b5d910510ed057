package dev.whorl.bench.adapter;

import net.openhft.chronicle.bytes.BytesStore;
import net.openhft.chronicle.bytes.RandomDataInput;
import net.openhft.chronicle.hash.AbstractData;
import net.openhft.chronicle.hash.Data;
import net.openhft.chronicle.hash.serialization.DataAccess;
import net.openhft.chronicle.wire.WireIn;
import net.openhft.chronicle.wire.WireOut;
import org.jspecify.annotations.Nullable;

/**
 * Shows Chronicle Map an array of fixed length through one reused buffer. Its own access to arrays
 * wraps each anew, which costs 176 bytes of garbage a call. The map makes a copy for each thread.
 */
final class ChronicleArrayAccess extends AbstractData<byte[]> implements DataAccess<byte[]> {
  private byte[] array;
  private BytesStore<?, ?> store;

  ChronicleArrayAccess(int length) {
    array = new byte[length];
    store = BytesStore.wrap(array);
  }

  @Override
  public Data<byte[]> getData(byte[] instance) {
    System.arraycopy(instance, 0, array, 0, array.length);
    return this;
  }

  @Override
  public RandomDataInput bytes() {
    return store;
  }

  @Override
  public long offset() {
    return 0;
  }

  @Override
  public long size() {
    return array.length;
  }

  @Override
  public byte[] get() {
    return array;
  }

  @Override
  public byte[] getUsing(byte @Nullable [] using) {
    if (using == null) {
      return array.clone();
    }
    System.arraycopy(array, 0, using, 0, array.length);
    return using;
  }

  @Override
  public void uninit() {}

  @Override
  public DataAccess<byte[]> copy() {
    return new ChronicleArrayAccess(array.length);
  }

  @Override
  public void writeMarshallable(WireOut wire) {
    wire.write("length").int32(array.length);
  }

  @Override
  public void readMarshallable(WireIn wire) {
    array = new byte[wire.read("length").int32()];
    store = BytesStore.wrap(array);
  }
}
